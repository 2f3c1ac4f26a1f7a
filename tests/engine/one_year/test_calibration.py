import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.engine.solvency.model_checks import calm_equity_findings
from tests import books
from tests.engine.one_year.firms import SPOT, stated_year
from tests.year_books import settings_of, year_of

SHARE = {"type": "spot", "underlying": "ACME", "quantity": 1}
OTHER = SHARE | {"underlying": "OTHER"}
# The share moves by 2% a day in 2016, and by 0.4% a day afterwards.
DAILY_VOLATILITIES = np.where([day.year == 2016 for day in books.DAYS], 0.02, 0.004)
PRICES = 100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, DAILY_VOLATILITIES)))


def calibrated(gap=(), volatilities=None, **settings):
    quotes = [f"{day},{price}\n" for day, price in zip(books.DAYS, PRICES, strict=True) if day not in gap]
    return year_of(
        factors_csv="factor,kind,currency\nACME,equity,EUR\n",
        market_csv="date,ACME\n" + "".join(quotes),
        positions_csv=books.positions_of(SHARE),
        year_settings_csv=settings_of(market_periods=50, **settings),
        volatilities_csv=volatilities,
    )


def volatility_of(year):
    return year.stated_calibration()["volatilities"][0]["volatility"]


def test_a_chosen_period_gives_its_own_volatility():
    year = calibrated(market_from="2016-01-04", market_to="2016-12-30")
    log_prices = np.log(PRICES[[day.year == 2016 for day in books.DAYS]])
    weekly_moves = log_prices[5:] - log_prices[:-5]
    assert volatility_of(year) == pytest.approx(weekly_moves.std() * np.sqrt(50), rel=0.02)
    assert year.book.calendar.ending(books.DAY, year.history_days)[0] == np.datetime64("2016-01-04")


def test_all_history_starts_with_the_first_move():
    year = calibrated(market_calibration="all")
    assert year.stated_calibration()["first"] == "2016-01-04"
    assert volatility_of(year) > 2 * volatility_of(calibrated(market_history=400))


def test_all_history_starts_after_the_last_gap():
    year = calibrated(gap=set(books.DAYS[20:40]), market_calibration="all")
    assert year.stated_calibration()["first"] == str(books.DAYS[41])


def test_a_stated_volatility_replaces_the_estimate():
    year = calibrated(volatilities="factor,volatility\nequity,0.5\nACME,0.25", market_history=400)
    assert np.log(1 - year.simulate(0)["market"] / year.holdings.values).std() == pytest.approx(0.25, rel=0.03)


@pytest.mark.slow
def test_a_calm_calibration_is_a_warning():
    assert [finding.subject for finding in calm_equity_findings(calibrated(market_history=400))] == ["equity"]
    assert not calm_equity_findings(calibrated(market_calibration="all"))


def test_stated_correlations_join_the_factors():
    rows = "factor,other,correlation\nequity,equity,0.1\nACME,OTHER,0.8"
    year = stated_year(SHARE, OTHER, moving={"equity": 0.01}, factor_correlations_csv=rows)
    assert year.simulate(0)["market"].std() == pytest.approx(SPOT * 0.01 * np.sqrt(2 + 2 * 0.8), rel=0.04)


def test_with_no_history_a_pair_without_a_correlation_is_a_warning():
    subjects = {finding.code: finding.subject for finding in stated_year(SHARE, OTHER).findings}
    assert subjects["unstated_factor_correlation"] == "ACME and OTHER"


def test_a_name_that_no_position_depends_on_is_a_warning():
    year = calibrated(volatilities="factor,volatility\nAMCE,0.25", market_history=400)
    assert [finding.subject for finding in year.findings if finding.code == "unused_calibration"] == ["AMCE"]


def test_with_no_history_every_factor_needs_a_volatility():
    with pytest.raises(InputError, match="no row for OTHER"):
        stated_year(SHARE, OTHER, volatilities_csv="factor,volatility\nACME,0.2")


def test_a_rates_volatility_in_percent_is_refused():
    flow = {"type": "cash_flow", "currency": "EUR", "quantity": 1, "maturity": "2025-01-01"}
    with pytest.raises(InputError, match=r"write 0\.008"):
        stated_year(flow, moving={"zero_rate": 0.8})


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"market_calibration": "period"}, "needs market_from"),
        ({"market_from": "March"}, "must be a date"),
        ({"market_from": "2017-01-01", "market_to": "2016-01-01"}, "before it"),
        ({"market_from": "2017-01-01", "market_to": "2019-01-15"}, "after the valuation date"),
        ({"market_from": "2018-12-20"}, "7 days of moves"),
    ],
)
def test_an_unusable_period_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        calibrated(**settings)
