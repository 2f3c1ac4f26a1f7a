"""All the tests together: odd input, and how often each rejects a right and a wrong model."""

import json

import numpy as np
import pytest

from backtesting.statistics.battery import TESTS, run_tests
from tests.backtesting.statistics.series import NORMAL_VAR, with_exceptions

DAYS = 1000


def test_lopezs_score_counts_each_exception_and_its_squared_excess():
    tests = with_exceptions([9, 10, 11, 60, 61, 200])["tests"]
    assert tests["lopez"]["statistic"] == pytest.approx(6 * (1 + (3 - NORMAL_VAR) ** 2))


@pytest.mark.parametrize("rows", [[], [0], range(250), [249], range(0, 250, 2)])
def test_any_pattern_of_exceptions_gives_numbers_and_readings(rows):
    tests = with_exceptions(rows)["tests"]
    assert tests.keys() == TESTS.keys()
    for name, test in tests.items():
        assert test["reading"], name
        assert test["p_value"] is None or 0 <= test["p_value"] <= 1, name


@pytest.mark.parametrize(("pnl", "var"), [([-1.0], [1.0]), ([0.0] * 30, [0.0] * 30), ([-1.0, 1] * 20, [0.0] * 40)])
def test_a_var_of_zero_or_a_single_day_gives_no_nan(pnl, var):
    battery = run_tests(np.array(pnl), np.array(var), 0.99, es=np.array(var))
    assert json.dumps(battery, allow_nan=False)


def rejection_rates(draw, samples):
    """How often each test rejects normal forecasts, when `draw` gives the P&L in units of forecast volatility."""
    random = np.random.default_rng(9)
    rejections = dict.fromkeys(TESTS, 0)
    for _ in range(samples):
        volatility = np.exp(np.cumsum(random.normal(0, 0.02, DAYS)))
        battery = run_tests(draw(random) * volatility, NORMAL_VAR * volatility, 0.99, es=2.6652 * volatility)
        for name, test in battery["tests"].items():
            if test["rejected"]:
                rejections[name] += 1
    return {name: count / samples for name, count in rejections.items()}


def as_forecast(random):
    return random.standard_normal(DAYS)


def too_volatile(random):
    return 1.35 * random.standard_normal(DAYS)


def too_calm(random):
    return 0.4 * random.standard_normal(DAYS)


def fat_tailed(random):
    return random.standard_t(3, DAYS) / 1.8


def clustered(random):
    shocks = random.standard_normal(DAYS)
    is_stormy = np.roll(np.arange(DAYS), random.integers(DAYS)) < 30
    return shocks * np.where(is_stormy, 5, 0.75)


@pytest.mark.slow
def test_each_test_rejects_a_right_model_at_about_its_level():
    rates = rejection_rates(as_forecast, 400)
    off_level = {name: rate for name, rate in rates.items() if not 0.015 < rate < 0.085}
    assert off_level == {"lopez": 0, "quantile_loss": 0}  # These two are scores, and never reject.


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "names"),
    [
        (too_volatile, "binomial kupiec conditional_coverage mixed_kupiec berkowitz acerbi_szekely du_escanciano"),
        (clustered, "independence duration dynamic_quantile"),
        (fat_tailed, "saddlepoint berkowitz_tail"),
        (too_calm, "first_failure"),
    ],
)
def test_each_test_rejects_the_wrong_model_it_is_made_for(draw, names):
    rates = rejection_rates(draw, 40)
    for name in names.split():
        assert rates[name] >= 0.7, name
