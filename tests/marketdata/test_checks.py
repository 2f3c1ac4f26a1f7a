from datetime import date

import numpy as np
import pytest

from capital.engine.core.calendars import calendar_named
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import Series
from capital.marketdata.checks import Quotation
from reports.services.loading import load_book
from tests import books, year_books
from tests.actions import close, codes, command
from tests.books import DAY

CALENDAR = calendar_named("weekdays")
DAYS = CALENDAR.between(date(2020, 1, 1), date(2020, 12, 31))
WALK = np.cumsum(np.random.default_rng(3).standard_t(5, len(DAYS)))
PRICES, ROW = 50 * np.exp(WALK / 100), np.arange(len(DAYS))
SHARE, OIL = Factor("A", "equity", "USD"), Factor("A", "commodity", "USD")
RATE = Factor("A", "zero_rate", "EUR", "1Y", "percent")


def found(factor, values, keep=ROW >= 0):
    quotation = Quotation(factor, Series(DAYS[keep], values[keep]), np.ones(keep.sum(), bool))
    return list(quotation.oddities(CALENDAR))


@pytest.mark.parametrize(
    ("factor", "values", "expected"),
    [
        (SHARE, PRICES, set()),
        (RATE, (WALK - WALK[100]) / 30, set()),
        (Factor("A", "fixing", unit="percent"), np.where(ROW < 100, 0.25, 0.5), set()),
        (SHARE, PRICES / np.where(ROW < 100, 1, 4), {"possible_split"}),
        (SHARE, PRICES * np.where(ROW < 100, 1, 100), {"unit_change"}),
        (RATE, (3 + WALK / 30) / np.where(ROW < 100, 1, 100), {"unit_change"}),
        (SHARE, PRICES * np.where(ROW == 100, 1.3, 1), {"outlier"}),
        (SHARE, np.where((ROW > 100) & (ROW < 110), PRICES[100], PRICES), {"flat_run"}),
    ],
)
def test_what_is_found(factor, values, expected):
    assert {each.code for each in found(factor, values)} == expected


def test_a_negative_price_matters_only_to_a_relative_shock():
    prices = np.where(np.datetime64("2020-04-20") == DAYS, -36.98, PRICES)
    assert found(OIL, prices) == [("non_positive_level", "A at -36.98 on 2020-04-20")]
    assert {each.code for each in found(Factor("A", "commodity", "USD", shock="absolute"), prices)} == {"outlier"}


def test_a_gap_is_reported_once_it_would_stop_a_run():
    assert found(SHARE, PRICES, (ROW < 3) | (ROW > 7)) == []
    assert found(SHARE, PRICES, (ROW < 3) | (ROW > 8)) == [("quote_gap", "A between 2020-01-03 and 2020-01-14")]


def test_the_loader_and_the_approver_hear_of_a_bad_correction(bank):
    files = books.bank(
        market_csv=books.set_quotes("ACME", "2018-10-01", "2018-10-01", 100 * books.market().ACME["2018-10-01"])
    )
    assert {"revised_quote", "unit_change"} <= {finding.code for finding in load_book(files).findings}
    assert load_book(files).findings == []
    assert {"revised_quote", "unit_change"} <= set(codes(close(bank, DAY)))


def test_quotes_that_a_statement_does_not_use_leave_it_as_it_is(bank):
    statement = close(bank, DAY)
    for day in ("2017-06-15", "2019-01-15"):
        assert load_book(books.bank(market_csv=books.set_quotes("ACME", day, day, 9000))).findings
        assert close(bank, DAY) == statement


@pytest.mark.parametrize("name", ["measure", "economic"])
def test_a_book_folders_figures_come_with_its_oddities(name, tmp_path):
    def split(table):
        table.loc["2018-11-01":, "ACME"] /= 4

    folder = books.write(tmp_path, year_books.bank_with_other_risks(market_csv=books.market(split)))
    assert "possible_split" in [each["code"] for each in command(name, folder, "--date", DAY)["findings"]]
