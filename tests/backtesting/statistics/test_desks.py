"""A desk's standing under the FRTB, at each threshold."""

from types import SimpleNamespace

import numpy as np
import pytest

from backtesting.statistics.desks import assess_desk
from capital.engine.book.supplied import SuppliedKey
from capital.engine.core.calendars import calendar_named
from tests.books import DAY, DAYS

YEAR = DAYS[DAYS <= DAY][-251:]
QUIET = np.linspace(-5, 5, 250)


def status(days=YEAR, modelled=QUIET, **pnl):
    """The status of a desk that has, on `days`, a VaR of 20 at 99% and of 10 at 97.5%. `pnl` is supplied."""
    measured = {
        day: SimpleNamespace(desks={"A": [20, None]}, desk_var_975={"A": 10}, hypothetical={"A": amount})
        for day, amount in zip(YEAR, [0, *modelled], strict=True)
        if day in days
    }
    supplied = {}
    for series, amounts in pnl.items():
        for day, amount in zip(YEAR[1:], amounts, strict=False):
            supplied[SuppliedKey("pnl", series, day, "A")] = amount
    return assess_desk("A", DAY, calendar_named("weekdays"), measured, supplied)["status"]


def with_losses(count, size):
    return np.where(np.arange(250) < count, QUIET - size, QUIET)


@pytest.mark.parametrize("series", ["hypothetical", "actual"])
@pytest.mark.parametrize(("most", "size"), [(12, 30), (30, 10)])
def test_a_desk_fails_with_one_exception_more_than_allowed(series, most, size):
    at_the_limit = {"hypothetical": QUIET, series: with_losses(most, size)}
    one_more = {"hypothetical": QUIET, series: with_losses(most + 1, size)}
    assert status(**at_the_limit) in ("green", "amber")
    assert status(**one_more) == "failed_backtest"


def test_a_day_without_pnl_is_an_exception():
    assert status(hypothetical=QUIET, actual=QUIET[:-12]) == "green"
    assert status(hypothetical=QUIET, actual=QUIET[:-13]) == "failed_backtest"


def test_supplied_risk_theoretical_pnl_takes_the_place_of_the_models():
    assert status(hypothetical=QUIET, modelled=-QUIET) == "red"
    assert status(hypothetical=QUIET, modelled=-QUIET, risk_theoretical=QUIET) == "green"


def test_less_than_a_year_of_var_is_a_short_history():
    assert status(days=YEAR[1:], hypothetical=QUIET) == "short_history"


def test_more_than_twelve_days_without_hypothetical_pnl_are_a_short_history():
    assert status(hypothetical=QUIET[:-12]) == "green"
    assert status(hypothetical=QUIET[:-13]) == "short_history"


def test_no_desk_passes_on_the_models_own_pnl():
    assert status() == "no_hypothetical"
