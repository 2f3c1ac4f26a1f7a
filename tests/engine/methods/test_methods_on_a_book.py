"""The methods on a book of positions."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.stats import norm

from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.actions import refusal
from tests.books import DAY, positions_of
from tests.engine.methods.one_share import IN_EUROS, MARKET, RETURNS, VALUE, messages

MONTE_CARLO = ("--method", "monte_carlo", "--scenarios", 50_000, "--scaling", "paths", "--horizon", 60)
WITH_COVARIANCE = ("--method", "variance_covariance", "--covariance")


@pytest.mark.slow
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
    amounts = {(row["factor"], row["measure"]): row["amount"] for row in result["sensitivities"]}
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


def test_monte_carlo_is_lognormal(study):
    result = study(*MONTE_CARLO)
    logs = np.log1p(RETURNS)
    expected = -VALUE * np.expm1(60 * logs.mean() + norm.ppf(0.01) * logs.std(ddof=1) * 60**0.5)
    assert result["var"] == pytest.approx(expected, abs=3 * result["simulation_error"]["var"])


@pytest.mark.slow
def test_monte_carlo_repeats_with_its_seed_alone(study):
    var = study(*MONTE_CARLO)["var"]
    assert study(*MONTE_CARLO)["var"] == var
    assert study(*MONTE_CARLO, "--seed", 2)["var"] != var


def test_an_implied_volatility_replaces_the_samples(study):
    factors = books.frame(IN_EUROS.encode())
    factors["implied"] = np.where(factors["factor"] == "ACME", "VOL", "")
    result = study(*WITH_COVARIANCE, "implied", factors_csv=books.csv(factors))
    daily_volatility = MARKET["VOL"].iloc[-1] / 100 / 252**0.5
    assert result["var"] == pytest.approx(VALUE * (norm.ppf(0.99) * daily_volatility - RETURNS.mean()))


def test_implied_volatilities_are_refused_where_no_factor_names_one(study):
    assert "names its implied volatility" in study(*WITH_COVARIANCE, "implied", run=refusal)


def test_a_higher_stressed_volatility_replaces_the_samples(study):
    result = study(*WITH_COVARIANCE, "higher_of_two")
    assert result["var"] == pytest.approx(result["stressed_var"], rel=0.05)


@pytest.mark.slow
def test_stressed_var_weighs_all_its_days_alike(study):
    assert study("--method", "filtered")["stressed_var"] == study()["stressed_var"]
    assert study("--method", "ewma")["stressed_var"] == study("--method", "normal")["stressed_var"]


def test_when_time_passes_hypothetical_pnl_is_the_change_in_value():
    book = books.engine_book(book_toml=books.SETTINGS + "time_passes = true\n")
    monday = DAY - timedelta(4)
    friday = monday - timedelta(3)
    change = Holdings(book, monday).values - Holdings(book, friday).values
    assert list(measure_day(book, monday).figures.hypothetical.values()) == pytest.approx(change)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["filtered", "garch", "monte_carlo", "gpd"])
def test_later_data_never_change_an_earlier_forecast(study, method):
    altered = books.set_quotes("ACME", DAY + timedelta(1), "2030", 1.0)
    assert study("--method", method, market_csv=altered)["var"] == study("--method", method)["var"]


@pytest.mark.slow
def test_a_fit_that_fails_on_a_risk_class_is_a_finding(study):
    def peg(market):
        market["EURUSD"] = np.where(market.index < "2018-06-01", 1.1, 1.2)

    result = study("--method", "gpd", "--detail", factors_csv=books.FACTORS, market_csv=books.market(peg))
    assert "the risk class fx" in messages(result, "failed_fit")


def test_a_flag_without_effect_is_a_finding(study):
    flags = ("--method", "monte_carlo", "--df", 4)
    assert "--df, --block had no effect" in messages(study(*flags, "--block", 5), "unused_parameter")
    assert not messages(study(*flags, "--errors", "student"), "unused_parameter")
