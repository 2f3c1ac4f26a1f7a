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
ROW = np.arange(len(DAYS))
WALK = np.cumsum(np.random.default_rng(3).standard_t(5, len(DAYS)))
PRICES = 50 * np.exp(WALK / 100)
PRICES_WITH_A_NEGATIVE = np.where(np.datetime64("2020-04-20") == DAYS, -36.98, PRICES)

SHARE = Factor("A", "equity", "USD")
RATE = Factor("A", "zero_rate", "EUR", "1Y", "percent")
FIXING = Factor("A", "fixing", unit="percent")


def oddities(factor, values, missing_rows=()):
    is_quoted = ~np.isin(ROW, missing_rows)
    series = Series(DAYS[is_quoted], values[is_quoted])
    quotation = Quotation(factor, series, in_question=np.ones(len(series), bool))
    return [(oddity.code, oddity.detail) for oddity in quotation.oddities(CALENDAR)]


def oddity_codes(factor, values):
    return {code for code, _ in oddities(factor, values)}


@pytest.mark.parametrize(
    ("factor", "values"),
    [
        pytest.param(SHARE, PRICES, id="a share with fat tails"),
        pytest.param(RATE, (WALK - WALK[100]) / 30, id="a rate that crosses zero"),
        pytest.param(FIXING, np.where(ROW < 100, 0.25, 0.5), id="a fixing that moves once"),
    ],
)
def test_an_ordinary_series_has_no_oddity(factor, values):
    assert oddities(factor, values) == []


@pytest.mark.parametrize(
    ("factor", "values", "code"),
    [
        pytest.param(SHARE, PRICES / np.where(ROW < 100, 1, 4), "possible_split", id="four shares for one"),
        pytest.param(SHARE, PRICES * np.where(ROW < 100, 1, 100), "unit_change", id="dollars to cents"),
        pytest.param(RATE, (3 + WALK / 30) / np.where(ROW < 100, 1, 100), "unit_change", id="percent to decimal"),
        pytest.param(SHARE, PRICES * np.where(ROW == 100, 1.3, 1), "outlier", id="one bad quote"),
        pytest.param(SHARE, np.where((ROW > 100) & (ROW < 110), PRICES[100], PRICES), "flat_run", id="ten alike"),
    ],
)
def test_a_fault_is_reported_under_its_own_code_alone(factor, values, code):
    assert oddity_codes(factor, values) == {code}


def test_a_negative_price_is_reported_under_a_relative_shock():
    oil = Factor("A", "commodity", "USD")
    assert oddities(oil, PRICES_WITH_A_NEGATIVE) == [("non_positive_level", "A at -36.98 on 2020-04-20")]


def test_a_negative_price_is_only_an_outlier_under_an_absolute_shock():
    oil = Factor("A", "commodity", "USD", shock="absolute")
    assert oddity_codes(oil, PRICES_WITH_A_NEGATIVE) == {"outlier"}


def test_a_gap_is_reported_once_it_would_stop_a_run():
    assert oddities(SHARE, PRICES, missing_rows=range(3, 8)) == []
    assert oddities(SHARE, PRICES, missing_rows=range(3, 9)) == [("quote_gap", "A between 2020-01-03 and 2020-01-14")]


def bank_with_acme_at(price, day):
    return books.bank(market_csv=books.set_quotes("ACME", day, day, price))


@pytest.fixture
def bad_correction(bank):
    """The bank's files, with one stored quote restated in cents."""
    return bank_with_acme_at(100 * books.market().ACME["2018-10-01"], "2018-10-01")


@pytest.mark.slow
def test_the_loader_hears_of_a_bad_correction_once(bad_correction):
    assert {"revised_quote", "unit_change"} <= {finding.code for finding in load_book(bad_correction).findings}
    assert load_book(bad_correction).findings == []


@pytest.mark.slow
def test_the_approver_hears_of_a_bad_correction(bank, bad_correction):
    load_book(bad_correction)
    assert {"revised_quote", "unit_change"} <= set(codes(close(bank, DAY)))


@pytest.mark.slow
def test_quotes_that_a_statement_does_not_use_leave_it_as_it_is(bank):
    statement = close(bank, DAY)
    for unused_day in ("2017-06-15", "2019-01-15"):
        assert load_book(bank_with_acme_at(9000, unused_day)).findings
        assert close(bank, DAY) == statement


@pytest.mark.slow
@pytest.mark.parametrize("name", ["measure", "economic"])
def test_a_book_folders_figures_come_with_its_oddities(name, tmp_path):
    def split(table):
        table.loc["2018-11-01":, "ACME"] /= 4

    folder = books.write(tmp_path, year_books.bank_with_other_risks(market_csv=books.market(split)))
    findings = command(name, folder, "--date", DAY)["findings"]
    assert "possible_split" in [finding["code"] for finding in findings]


SPREAD = Factor("A", "spread", unit="bp")
VOLATILITY = Factor("A", "volatility", unit="percent")
YEN = Factor("EURJPY", "fx")


@pytest.mark.parametrize(
    ("factor", "values"),
    [
        pytest.param(RATE, 45 + WALK / 3, id="Turkish rates"),
        pytest.param(RATE, -0.05 + WALK / 400, id="Japanese rates"),
        pytest.param(VOLATILITY, 1.6 * PRICES, id="VIX at 80"),
        pytest.param(SPREAD, 60 * PRICES, id="a distressed spread"),
        pytest.param(Factor("EURTRY", "fx"), PRICES, id="a currency that has fallen"),
        pytest.param(SHARE, np.where(ROW == 100, 999, PRICES / PRICES[100] * 999.5), id="a price that passes 999"),
    ],
)
def test_a_real_extreme_has_no_oddity(factor, values):
    assert oddities(factor, values) == []


@pytest.mark.parametrize(
    ("factor", "values"),
    [
        pytest.param(RATE, 200 + WALK / 30, id="a rate of 200%"),
        pytest.param(RATE, (3 + WALK / 30) / 100, id="decimals declared as percent"),
        pytest.param(RATE, 80 + 3 * (WALK % 2), id="basis points declared as percent"),
        pytest.param(SPREAD, PRICES / 50, id="percent declared as basis points"),
        pytest.param(Factor("A", "volatility", unit="decimal"), PRICES, id="percent declared as decimals"),
        pytest.param(Factor("A", "spread", unit="percent"), 60 + WALK / 2, id="a spread's bp declared as percent"),
        pytest.param(Factor("A", "zero_rate", "TRY", "1Y", "percent"), 0.45 + WALK / 300, id="a high rate's decimals"),
        pytest.param(Factor("USDMXN", "fx"), 2.5 / PRICES, id="the peso the wrong way round"),
        pytest.param(YEN, 1 / (3 * PRICES), id="a pair the wrong way round"),
    ],
)
def test_a_series_in_another_unit_is_implausible(factor, values):
    assert oddity_codes(factor, values) == {"implausible_level"}


@pytest.mark.parametrize(("factor", "values"), [(SHARE, PRICES), (RATE, 3 + WALK / 30)])
@pytest.mark.parametrize("code", [-99.99, -999, 9999])
def test_a_code_for_a_missing_value_is_reported_as_that_alone(factor, values, code):
    assert oddity_codes(factor, np.where(ROW == 100, code, values)) == {"missing_value_code"}


@pytest.mark.parametrize("ratio", [5 / 4, 4 / 3, 3 / 2])
@pytest.mark.parametrize("row", [100, ROW[-1]])
def test_a_small_split_among_calm_days_is_reported(ratio, row):
    assert oddity_codes(SHARE, PRICES / np.where(row > ROW, 1, ratio)) == {"possible_split"}


def test_a_fall_of_a_fifth_in_a_crisis_is_no_split():
    moves = np.where(abs(ROW - 100) < 30, 0.06 * (-1.0) ** ROW, np.diff(WALK, prepend=0) / 100)
    moves[100] = np.log(4 / 5)
    assert oddities(SHARE, 50 * np.exp(np.cumsum(moves))) == []


def sunday_codes(days, factor=SHARE):
    quotation = Quotation(factor, Series(days, np.ones(len(days))), np.ones(len(days), bool))
    return [oddity.code for oddity in quotation.sundays(CALENDAR)]


def test_quotes_that_are_a_day_early_are_reported():
    assert sunday_codes(DAYS - 1) == ["weekend_quote"]


def test_a_market_that_never_closes_is_not_a_day_early():
    assert sunday_codes(np.arange(DAYS[0], DAYS[-1])) == []


def test_a_market_whose_calendar_has_sundays_is_not_a_day_early():
    assert sunday_codes(DAYS - 1, Factor("A", "equity", "SAR", calendar="SA")) == []


def test_quotes_for_month_ends_have_no_gap_and_are_not_a_day_early():
    days = np.arange("2020-02", "2022-02", dtype="datetime64[M]").astype("datetime64[D]") - 1
    quotation = Quotation(RATE, Series(days, 3 + WALK[: len(days)] / 10), np.ones(len(days), bool))
    assert list(quotation.oddities(CALENDAR)) == []
    assert sunday_codes(days) == []
