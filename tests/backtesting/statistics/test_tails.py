"""Tests of the size of losses, against published values and plain calculations."""

import numpy as np
import pytest
from scipy import optimize, stats

from backtesting.statistics import tails
from tests.backtesting.statistics.series import NORMAL_VAR, with_exceptions

WONGS_CRITICAL_SIZES = {1: 3.3012, 2: 3.0901, 5: 2.9200, 10: 2.8403, 20: 2.7864, 50: 2.7403, 100: 2.7178, 200: 2.7021}


@pytest.mark.parametrize(("count", "published"), WONGS_CRITICAL_SIZES.items())
def test_the_saddlepoint_gives_wongs_critical_values(count, published):
    critical = optimize.brentq(lambda size: tails.chance_of_size(size, count) - 0.05, 2.5, 4)
    assert critical == pytest.approx(published, abs=1e-4)


@pytest.mark.parametrize(("count", "published"), WONGS_CRITICAL_SIZES.items())
def test_the_formula_for_the_critical_size_is_near_wongs_values(count, published):
    assert tails.critical_size(count) == pytest.approx(published, abs=2.5e-4)


@pytest.mark.slow
def test_the_saddlepoint_falls_smoothly_through_its_mean():
    steps = np.diff([tails.chance_of_size(size, 3) for size in np.linspace(2.33, 3, 3000)])
    assert steps.min() > -0.002
    assert steps.max() <= 1e-9


@pytest.mark.parametrize(
    ("count", "size", "multiplier"), [(0, 0, 3), (1, 3.472, 3.19), (2, 3.783, 3.78), (3, 4.019, 4)]
)
def test_wong_and_copelands_multipliers(count, size, multiplier):
    assert with_exceptions(range(count), size)["es_multiplier"] == pytest.approx(multiplier, abs=0.005)


def test_acerbi_and_szekelys_statistic_holds_the_exceptions_against_es():
    tests = with_exceptions([9, 10, 11, 60, 61, 200])["tests"]
    assert tests["acerbi_szekely"]["statistic"] == pytest.approx(1 - 6 * 3 / (2.5 * 2.665))


def test_berkowitzs_tail_ratio_is_that_of_a_censored_normal():
    scores = 1.5 * np.random.default_rng(2).standard_normal(250)
    beyond = scores[scores < -NORMAL_VAR]

    def cost(mean_and_deviation):
        seen = stats.norm.logpdf(beyond, *mean_and_deviation).sum()
        censored = (250 - len(beyond)) * stats.norm.logsf(-NORMAL_VAR, *mean_and_deviation)
        return -seen - censored

    best = optimize.minimize(cost, [0, 1], method="Nelder-Mead", tol=1e-10).fun
    assert tails.berkowitz_tail(scores, 0.01).statistic == pytest.approx(2 * (cost([0, 1]) - best))
