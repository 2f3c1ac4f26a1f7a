"""The other at-risk measures of a detailed study: stress, benchmarks, liquidity, cash flows and notionals."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from tests import books
from tests.actions import printed, refusal
from tests.books import positions_of
from tests.engine.methods.one_share import MARKET, RETURNS, SHARE, VALUE, messages

SCENARIOS = """\
scenario,factor,shock,start,end
Crash,equity,-10,,
Crash,ACME,-30,,
Rates,EUR,100,,
Storm,,,2016-06-01,2016-08-31
"""
SCHEDULE = """\
date,kind,amount,factor
2018-12-01,liquidity,20000,
2018-12-02,cash,-9e9,
2019-01-25,cash,-70000,
2019-03-22,cash,1000,ACME
2019-03-22,earnings,1000,ACME
2019-03-22,plan,5000,
"""
SPREADS = 0.004 * np.exp(-30 * RETURNS)


@pytest.fixture
def stressed(study):
    ten_year_zero = {"type": "cash_flow", "quantity": 1e5, "currency": "EUR", "maturity": "2028-12-25"}
    return study("--detail", scenarios_csv=SCENARIOS, positions_csv=positions_of(SHARE, ten_year_zero))


def test_stress_scenarios_are_fully_revalued_and_ranked(stressed):
    bond = stressed["value"] - VALUE
    storm = MARKET.loc["2016-08-31"] - MARKET.loc["2016-06-01"]
    share_in_storm = VALUE * storm["ACME"] / MARKET.loc["2016-06-01", "ACME"]
    bond_in_storm = bond * np.expm1(-storm["EUR_10Y"] / 10)
    expected = {"Crash": -0.3 * VALUE, "Rates": bond * np.expm1(-0.1), "Storm": share_in_storm + bond_in_storm}
    scenarios = stressed["stress"]["scenarios"]
    assert [scenario["name"] for scenario in scenarios] == sorted(expected, key=expected.get)
    assert {scenario["name"]: scenario["pnl"] for scenario in scenarios} == pytest.approx(expected)


def test_episodes_that_the_history_does_not_reach_are_listed(stressed):
    assert len(stressed["stress"]["out_of_reach"]) == 5


def test_a_scenario_on_an_unknown_factor_is_refused(study):
    message = study("--detail", run=refusal, scenarios_csv="scenario,factor,shock\nTypo,ACNE,1\n")
    assert "'Typo': ACNE is no factor" in message


def test_relative_var_is_that_of_what_differs_from_the_benchmark(study):
    result = study("--detail", benchmarks_csv="portfolio,factor,weight\nRates,ACME,0.75\n")
    (relative,) = result["relative"]
    assert (relative["var"], relative["tracking_error"]) == pytest.approx(
        (result["var"] / 4, VALUE / 4 * RETURNS.std(ddof=1))
    )
    assert relative["tracking_error_var"] == pytest.approx(study("--method", "normal")["var"] / 4)


@pytest.fixture
def liquidity(study):
    spreads = pd.DataFrame({"date": MARKET.index[-250:], "name": "ACME", "spread_bp": 1e4 * SPREADS})
    return study("--detail", "--scenarios", 50_000, bid_ask_csv=books.csv(spreads))["liquidity"]


def test_liquidity_adjusted_var_from_the_spreads_mean_and_deviation(liquidity):
    worst_spread = SPREADS.mean() + norm.ppf(0.99) * SPREADS.std(ddof=1)
    assert liquidity["mean_and_deviation"] - liquidity["var"] == pytest.approx(VALUE * worst_spread / 2)


def test_liquidity_adjusted_var_from_historical_spreads(liquidity):
    worst_spread = np.quantile(SPREADS, 0.99, method="weibull")
    assert liquidity["historical_spreads"] - liquidity["var"] == pytest.approx(VALUE * worst_spread / 2)


def test_liquidity_adjusted_var_from_spreads_simulated_with_prices(liquidity):
    # The spread is a falling function of the return here, so both are at their worst together.
    worst_return = norm.ppf(0.01) * RETURNS.std(ddof=1)
    loss = -VALUE * np.expm1(worst_return)
    half_spread = VALUE * 0.002 * np.exp(-30 * worst_return)
    assert liquidity["simulated_var"] == pytest.approx(loss, rel=0.02)
    assert liquidity["simulated_jointly"] == pytest.approx(loss + half_spread, rel=0.02)


@pytest.fixture
def flows(study):
    return study("--detail", cash_flows_csv=SCHEDULE, scenarios_csv="scenario,factor,shock\nRun,outflows,50\n")["flows"]


def test_a_fixed_payment_beyond_the_liquidity_is_a_certain_shortfall(flows):
    january, _ = flows["cash"]
    assert january["at_risk"] == 0
    assert january["headroom"] == -50_000
    assert january["chance_of_shortfall"] == 1


def test_cash_and_earnings_that_follow_a_price_have_its_worst_case(flows):
    worst = VALUE * np.exp(norm.ppf(0.01) * np.log1p(RETURNS).std() * 60**0.5)
    assert flows["cash"][1]["cumulative_worst"] + 70_000 == pytest.approx(worst, rel=0.01)
    assert flows["earnings"][1]["headroom"] + 5000 == pytest.approx(worst, rel=0.01)


def test_a_liquidity_stress_gives_the_lowest_balance_and_its_date(flows):
    assert flows["stress"] == [{"scenario": "Run", "date": "2019-01-25", "lowest": -85_000}]


def test_the_notional_yardstick_nets_nothing(study):
    hedged = positions_of(SHARE, SHARE | {"quantity": -1000}, {"type": "cash", "quantity": 5, "currency": "EUR"})
    result = study("--detail", positions_csv=hedged, notional_weights_csv="asset_class,weight\nEquity,0.5\n")
    assert result["var"] == 0
    assert [row["charge"] for row in result["notional"]] == [pytest.approx(VALUE)]


def test_the_notional_of_a_pair_does_not_need_a_rate_that_no_position_uses(study):
    result = study(
        "--detail",
        factors_csv=books.factors_with({"factor": "EURGBP", "kind": "fx"}),
        market_csv=books.market(lambda market: market.insert(0, "EURGBP", market["EURUSD"] / market["GBPUSD"])),
        positions_csv=positions_of({"type": "spot", "quantity": 1e6, "underlying": "GBPUSD"}),
    )
    assert result["notional"][0]["notional"] == pytest.approx(result["value"])


def test_a_detailed_study_prints_and_exports(study, tmp_path):
    text = study("--detail", "--out", tmp_path / "study.xlsx", run=printed, positions_csv=books.POSITIONS)
    assert all(title in text for title in ("By risk class", "The largest contributions", "Sensitivities", "notional"))
    assert (tmp_path / "study.xlsx").stat().st_size > 5000


def test_a_proxy_is_a_finding_in_an_episode_a_benchmark_and_a_schedule(study):
    result = study(
        "--detail",
        factors_csv=books.factors_with({"factor": "NEW", "kind": "equity", "currency": "USD", "proxy": "ACME"}),
        market_csv=books.market(lambda market: market.insert(0, "NEW", market["ACME"].loc["2018-10-01":])),
        benchmarks_csv="portfolio,factor,weight\nRates,NEW,1\n",
        cash_flows_csv="date,kind,amount,factor\n2019-01-25,cash,10,NEW\n",
        scenarios_csv="scenario,start,end\nStorm,2016-06-01,2016-08-31\n",
    )
    assert all(text in messages(result, "proxy") for text in ("against its benchmark", "in its window", "'Storm'"))


def test_a_spread_on_the_value_of_a_future_is_a_finding(study):
    future = positions_of(SHARE | {"type": "future", "maturity": "2019-03-15", "strike": 70})
    result = study("--detail", positions_csv=future, bid_ask_csv="date,name,spread_bp\n2017-01-02,ACME,20\n")
    assert "1 position in futures" in messages(result, "spread_on_market_value")


def test_an_option_on_a_pair_has_the_sensitivities_of_that_factor(study):
    call = {
        "type": "call",
        "quantity": 1e6,
        "underlying": "EURUSD",
        "maturity": "2019-06-28",
        "strike": 1.3,
        "volatility": "VOL",
    }
    result = study("--detail", positions_csv=positions_of(call))
    of_factor = {row["measure"]: row["amount"] for row in result["sensitivities"] if row["factor"] == "EURUSD"}
    position = result["positions"][0]
    assert {"delta": position["delta"], "gamma": position["gamma"]} == pytest.approx(of_factor)


def test_a_position_on_an_inverse_pair_has_the_delta_of_its_first_currency(study):
    # A million dollars, bought for next to nothing, are linear in the dollar's price although EURUSD is its inverse.
    forward = {"type": "fx_forward", "quantity": 1e6, "underlying": "USDEUR", "maturity": "2019-06-28", "strike": 1e-9}
    (position,) = study("--detail", positions_csv=positions_of(forward))["positions"]
    assert (position["delta"], position["gamma"]) == pytest.approx((position["value"] / 100, 0), abs=1e-2)
