from datetime import date

import numpy as np
import pandas as pd
import pytest

from capital.engine.core.calendars import calendar_named
from capital.engine.core.corrections import under_version
from capital.engine.core.errors import InputError
from capital.engine.risk.daily import day_measurement
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.engine.risk.measured import findings_of

SUMMER_BANK_HOLIDAY = date(2018, 8, 27)


def settings(calendar):
    return books.SETTINGS.replace("weekdays", calendar)


def book_of_vectors(scenarios):
    """A British bank's vectors on the days of release 0.1, with the largest loss on a bank holiday."""
    days = calendar_named("GB-PUBLIC").ending(books.DAY, scenarios).tolist()
    pnl = [-1e6 if day == SUMMER_BANK_HOLIDAY else -1.0 for day in days]
    table = pd.DataFrame({"date": books.DAY, "portfolio": "Rates", "scenario": days, "pnl": pnl})
    model = "[model]\nwindow = 100\nstress_days = 100\n"
    toml = settings("GB").split("[model]")[0] + model
    return books.engine_book(book_toml=toml, positions_csv=None, vectors_csv=books.csv(table))


def test_vectors_on_a_day_that_is_no_longer_counted_are_left_out_with_a_warning():
    book = book_of_vectors(101)
    assert day_measurement(Holdings(book, books.DAY)).current.historical_pnl().tolist() == [[-1.0] * 100]
    assert str(SUMMER_BANK_HOLIDAY) in findings_of(book)["scenarios_left_out"].message


def test_a_window_that_is_left_short_names_the_old_calendar():
    with pytest.raises(InputError, match=r"(?s)lack 1 scenario.*GB-PUBLIC"):
        findings_of(book_of_vectors(100))


@pytest.mark.parametrize(
    ("calendar", "codes"),
    [("CH", set()), ("CH-PUBLIC", {"public_holiday_calendar"}), ("ES", {"unchecked_calendar"})],
)
def test_a_calendar_of_public_holidays_has_a_warning(calendar, codes):
    findings = findings_of(books.engine_book(book_toml=settings(calendar)))
    assert {code for code in findings if "calendar" in code} == codes


def book_quoted_in_tokyo(**factor):
    """ACME has no quotes on Japan's holidays, nor on the six business days of Golden Week in 2019."""
    days = pd.bdate_range("2018-01-01", "2019-06-28").values.astype("datetime64[D]")
    days = days[calendar_named("JP").counts(days)]
    return books.engine_book(
        book_toml=books.SETTINGS.replace("2016-03-01", "2018-03-01"),
        factors_csv=books.csv(pd.DataFrame([{"factor": "ACME", "kind": "equity", "currency": "EUR"} | factor])),
        market_csv=books.csv(pd.DataFrame({"date": days, "ACME": 100 + np.arange(len(days)) % 7})),
        positions_csv=books.positions_of({"type": "spot", "quantity": 1, "underlying": "ACME"}),
    )


@pytest.mark.parametrize("day", [date(2019, 5, 6), date(2019, 6, 28)])
def test_a_quote_carried_over_its_own_holidays_is_neither_stale_nor_a_finding(day):
    assert "carried_quote" not in findings_of(book_quoted_in_tokyo(calendar="JP"), day)


def test_without_its_calendar_the_quote_is_stale_and_the_remedy_is_named():
    with pytest.raises(InputError, match=r"ACME is stale on 2019-05-06.*column calendar"):
        findings_of(book_quoted_in_tokyo(), date(2019, 6, 28))


@pytest.mark.slow
def test_a_payment_moves_off_a_bank_holiday_but_not_under_the_first_engine():
    bond = {"type": "bond", "quantity": 1e6, "currency": "USD", "maturity": "2019-08-26", "coupon": 0, "frequency": 1}

    def value(**terms):
        return Holdings(books.engine_book(positions_csv=books.positions_of(bond | terms)), books.DAY).values.sum()

    assert value(calendar="GB", business_day="following") == value(maturity="2019-08-27")
    with under_version("1"):
        assert value(calendar="GB", business_day="following") == value()
