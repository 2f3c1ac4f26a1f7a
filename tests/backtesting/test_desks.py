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
    """With a VaR of 20 at 99%, and of 10 at 97.5%."""
    measured = {
        day: SimpleNamespace(desks={"A": [20, None]}, desk_var_975={"A": 10}, hypothetical={"A": amount})
        for day, amount in zip(YEAR, [0, *modelled], strict=True)
        if day in days
    }
    supplied = {
        SuppliedKey("pnl", item, day, "A"): amount
        for item, series in pnl.items()
        for day, amount in zip(YEAR[1:], series, strict=False)
    }
    return assess_desk("A", DAY, calendar_named("weekdays"), measured, supplied)["status"]


def with_losses(count, size):
    return np.where(np.arange(250) < count, QUIET - size, QUIET)


@pytest.mark.parametrize("series", ["hypothetical", "actual"])
@pytest.mark.parametrize(("most", "size"), [(12, 30), (30, 10)])
def test_a_desk_fails_with_one_exception_more_than_allowed(series, most, size):
    statuses = [status(**{"hypothetical": QUIET, series: with_losses(count, size)}) for count in (most, most + 1)]
    assert statuses[0] in ("green", "amber") and statuses[1] == "failed_backtest"


def test_a_day_without_pnl_is_an_exception():
    assert [status(hypothetical=QUIET, actual=QUIET[:-gap]) for gap in (12, 13)] == ["green", "failed_backtest"]


def test_supplied_risk_theoretical_pnl_takes_the_place_of_the_models():
    assert status(hypothetical=QUIET, modelled=-QUIET) == "red"
    assert status(hypothetical=QUIET, modelled=-QUIET, risk_theoretical=QUIET) == "green"


def test_no_desk_passes_on_too_little():
    assert status(days=YEAR[1:], hypothetical=QUIET) == status(hypothetical=QUIET[:-13]) == "short_history"
    assert status(hypothetical=QUIET[:-12]) == "green"
    assert status() == "no_hypothetical"
