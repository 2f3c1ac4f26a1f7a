"""The methods and the other at-risk measures on a book."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.stats import norm

from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.actions import command, printed, refusal
from tests.books import DAY, positions_of

IN_EUROS = books.FACTORS.replace("ACME,equity,USD", "ACME,equity,EUR")
SHARE = {"type": "spot", "quantity": 1000, "underlying": "ACME"}
MARKET = books.market().loc[: str(DAY)]
RETURNS, VALUE = MARKET["ACME"].pct_change().iloc[-250:].to_numpy(), 1000 * MARKET["ACME"].iloc[-1]


@pytest.fixture
def study(tmp_path):
    def run(*flags, run=command, **files):
        files = books.bank(**{"factors_csv": IN_EUROS, "positions_csv": positions_of(SHARE)} | files)
        return run("measure", books.write(tmp_path, files), "--date", DAY, *flags)

    return run


def test_variance_covariance_is_the_delta_normal_formula(study):
    call = {
        "type": "call",
        "quantity": 500,
        "underlying": "ACME",
        "maturity": "2019-06-28",
        "strike": 70,
        "volatility": "VOL",
    }
    result = study("--method", "variance_covariance", "--detail", positions_csv=positions_of(call))
    amounts = {(each["factor"], each["measure"]): each["amount"] for each in result["sensitivities"]}
    per_move = np.array(
        [
            100 * amounts["ACME", "delta"],
            MARKET["VOL"].iloc[-1] * amounts["VOL", "vega"],
            100 * amounts["EUR_1Y", "pv01"],
        ]
    )
    moves = np.array([RETURNS, MARKET["VOL"].pct_change().iloc[-250:], MARKET["EUR_1Y"].diff().iloc[-250:]])
    expected = norm.ppf(0.99) * (per_move @ np.cov(moves) @ per_move) ** 0.5 - per_move @ moves.mean(axis=1)
    assert result["var"] == pytest.approx(expected, rel=1e-4)


def test_monte_carlo_is_lognormal_and_repeats_with_its_seed(study):
    flags = ("--method", "monte_carlo", "--scenarios", 50_000, "--scaling", "paths", "--horizon", 60)
    result, logs = study(*flags), np.log1p(RETURNS)
    expected = -VALUE * np.expm1(60 * logs.mean() + norm.ppf(0.01) * logs.std(ddof=1) * 60**0.5)
    assert result["var"] == pytest.approx(expected, abs=3 * result["simulation_error"]["var"])
    assert study(*flags)["var"] == result["var"] != study(*flags, "--seed", 2)["var"]


def test_implied_and_stressed_volatilities_replace_the_samples(study):
    named = books.frame(IN_EUROS.encode()).assign(implied=lambda table: np.where(table["factor"] == "ACME", "VOL", ""))
    flags = ("--method", "variance_covariance", "--covariance")
    implied = study(*flags, "implied", factors_csv=books.csv(named))
    assert implied["var"] == pytest.approx(
        VALUE * (norm.ppf(0.99) * MARKET["VOL"].iloc[-1] / 100 / 252**0.5 - RETURNS.mean())
    )
    higher = study(*flags, "higher_of_two")
    assert higher["var"] == pytest.approx(higher["stressed_var"], rel=0.05)
    assert "names its implied volatility" in study(*flags, "implied", run=refusal)


def test_stressed_var_weighs_all_its_days_alike(study):
    assert study("--method", "filtered")["stressed_var"] == study()["stressed_var"]
    assert study("--method", "ewma")["stressed_var"] == study("--method", "normal")["stressed_var"]


def test_when_time_passes_hypothetical_pnl_is_the_change_in_value():
    book, day = books.engine_book(book_toml=books.SETTINGS + "time_passes = true\n"), DAY - timedelta(4)
    change = Holdings(book, day).values - Holdings(book, day - timedelta(3)).values
    assert list(measure_day(book, day).figures.hypothetical.values()) == pytest.approx(change)


@pytest.mark.parametrize("method", ["filtered", "garch", "monte_carlo", "gpd"])
def test_later_data_never_change_an_earlier_forecast(study, method):
    altered = books.set_quotes("ACME", DAY + timedelta(1), "2030", 1.0)
    assert study("--method", method, market_csv=altered)["var"] == study("--method", method)["var"]


def test_stress_scenarios_are_fully_revalued_and_ranked(study):
    lines = "Crash,equity,-10,,\nCrash,ACME,-30,,\nRates,EUR,100,,\nStorm,,,2016-06-01,2016-08-31\n"
    zero = {"type": "cash_flow", "quantity": 1e5, "currency": "EUR", "maturity": "2028-12-25"}
    result = study(
        "--detail", scenarios_csv=f"scenario,factor,shock,start,end\n{lines}", positions_csv=positions_of(SHARE, zero)
    )
    bond, storm = result["value"] - VALUE, MARKET.loc["2016-08-31"] - MARKET.loc["2016-06-01"]
    expected = {"Crash": -0.3 * VALUE, "Rates": bond * np.expm1(-0.1)}
    expected["Storm"] = VALUE * storm["ACME"] / MARKET.loc["2016-06-01", "ACME"] + bond * np.expm1(
        -storm["EUR_10Y"] / 10
    )
    assert [(each["name"], each["pnl"]) for each in result["stress"]["scenarios"]] == [
        (n, pytest.approx(expected[n])) for n in sorted(expected, key=expected.get)
    ]
    assert len(result["stress"]["out_of_reach"]) == 5
    assert "'Typo': ACNE is no factor" in study(
        "--detail", run=refusal, scenarios_csv="scenario,factor,shock\nTypo,ACNE,1\n"
    )


def test_relative_var_is_that_of_what_differs_from_the_benchmark(study):
    result = study("--detail", benchmarks_csv="portfolio,factor,weight\nRates,ACME,0.75\n")
    (relative,) = result["relative"]
    assert (relative["var"], relative["tracking_error"]) == pytest.approx(
        (result["var"] / 4, VALUE / 4 * RETURNS.std(ddof=1))
    )
    assert relative["tracking_error_var"] == pytest.approx(study("--method", "normal")["var"] / 4)


def test_liquidity_adjusted_var_in_its_three_forms(study):
    spreads = 0.004 * np.exp(-30 * RETURNS)
    table = "date,name,spread_bp\n" + "".join(
        f"{day},ACME,{1e4 * s}\n" for day, s in zip(MARKET.index[-250:], spreads, strict=True)
    )
    result = study("--detail", "--scenarios", 50_000, bid_ask_csv=table)["liquidity"]
    assert result["mean_and_deviation"] - result["var"] == pytest.approx(
        VALUE * (spreads.mean() + norm.ppf(0.99) * spreads.std(ddof=1)) / 2
    )
    assert result["historical_spreads"] - result["var"] == pytest.approx(
        VALUE * np.quantile(spreads, 0.99, method="weibull") / 2
    )
    # The spread is a falling function of the return here, so both are at their worst together.
    worst = norm.ppf(0.01) * RETURNS.std(ddof=1)
    assert result["simulated_var"] == pytest.approx(-VALUE * np.expm1(worst), rel=0.02)
    assert result["simulated_jointly"] == pytest.approx(
        VALUE * (-np.expm1(worst) + 0.002 * np.exp(-30 * worst)), rel=0.02
    )


def test_cash_flow_and_earnings_at_risk(study):
    schedule = (
        "date,kind,amount,factor\n2018-12-01,liquidity,20000,\n2018-12-02,cash,-9e9,\n2019-01-25,cash,-70000,\n"
        "2019-03-22,cash,1000,ACME\n2019-03-22,earnings,1000,ACME\n2019-03-22,plan,5000,\n"
    )
    flows = study("--detail", cash_flows_csv=schedule, scenarios_csv="scenario,factor,shock\nRun,outflows,50\n")[
        "flows"
    ]
    january, march = flows["cash"]
    assert (january["at_risk"], january["headroom"], january["chance_of_shortfall"]) == (0, -50_000, 1)
    worst = VALUE * np.exp(norm.ppf(0.01) * np.log1p(RETURNS).std() * 60**0.5)
    assert (march["cumulative_worst"] + 70_000, flows["earnings"][1]["headroom"] + 5000) == pytest.approx(
        (worst, worst), rel=0.01
    )
    assert flows["stress"] == [{"scenario": "Run", "date": "2019-01-25", "lowest": -85_000}]


def test_the_notional_yardstick_nets_nothing(study):
    hedged = positions_of(SHARE, SHARE | {"quantity": -1000}, {"type": "cash", "quantity": 5, "currency": "EUR"})
    result = study("--detail", positions_csv=hedged, notional_weights_csv="asset_class,weight\nEquity,0.5\n")
    assert (result["var"], [row["charge"] for row in result["notional"]]) == (0, [pytest.approx(VALUE)])


def test_a_detailed_study_prints_and_exports(study, tmp_path):
    text = study("--detail", "--out", tmp_path / "study.xlsx", run=printed, positions_csv=books.POSITIONS)
    assert all(title in text for title in ("By risk class", "The largest contributions", "Sensitivities", "notional"))
    assert (tmp_path / "study.xlsx").stat().st_size > 5000


def messages(result, code):
    return " ".join(each["message"] for each in result["findings"] if each["code"] == code)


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


def test_a_fit_that_fails_on_a_risk_class_is_a_finding(study):
    def peg(market):
        market["EURUSD"] = np.where(market.index < "2018-06-01", 1.1, 1.2)

    result = study("--method", "gpd", "--detail", factors_csv=books.FACTORS, market_csv=books.market(peg))
    assert "the risk class fx" in messages(result, "failed_fit")


def test_the_notional_of_a_pair_does_not_need_a_rate_that_no_position_uses(study):
    result = study(
        "--detail",
        factors_csv=books.factors_with({"factor": "EURGBP", "kind": "fx"}),
        market_csv=books.market(lambda market: market.insert(0, "EURGBP", market["EURUSD"] / market["GBPUSD"])),
        positions_csv=positions_of({"type": "spot", "quantity": 1e6, "underlying": "GBPUSD"}),
    )
    assert result["notional"][0]["notional"] == pytest.approx(result["value"])


def test_a_spread_on_the_value_of_a_future_is_a_finding(study):
    future = positions_of(SHARE | {"type": "future", "maturity": "2019-03-15", "strike": 70})
    result = study("--detail", positions_csv=future, bid_ask_csv="date,name,spread_bp\n2017-01-02,ACME,20\n")
    assert "1 position in futures" in messages(result, "spread_on_market_value")


def test_a_flag_without_effect_is_a_finding(study):
    flags = ("--method", "monte_carlo", "--df", 4)
    assert "--df, --block had no effect" in messages(study(*flags, "--block", 5), "unused_parameter")
    assert not messages(study(*flags, "--errors", "student"), "unused_parameter")


def test_a_position_on_a_pair_has_the_delta_of_its_first_currency(study):
    call = {"type": "call", "quantity": 1e6, "maturity": "2019-06-28", "volatility": "VOL"}
    direct = study("--detail", positions_csv=positions_of(call | {"underlying": "EURUSD", "strike": 1.3}))
    by_factor = {each["measure"]: each["amount"] for each in direct["sensitivities"] if each["factor"] == "EURUSD"}
    assert {name: direct["positions"][0][name] for name in ("delta", "gamma")} == pytest.approx(by_factor)
    # A million dollars, bought for next to nothing, are linear in the dollar's price although EURUSD is its inverse.
    forward = {"type": "fx_forward", "quantity": 1e6, "underlying": "USDEUR", "maturity": "2019-06-28", "strike": 1e-9}
    (inverse,) = study("--detail", positions_csv=positions_of(forward))["positions"]
    assert (inverse["delta"], inverse["gamma"]) == pytest.approx((inverse["value"] / 100, 0), abs=1e-2)
