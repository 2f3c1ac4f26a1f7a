"""The option formulas, against QuantLib and SciPy."""

import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks import american
from capital.engine.pricing.formulas import CALL_SIGN
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.formulas.normal import normal_cdf

STRIKE = 100


def european(sign, spot, rate, income, volatility, days):
    years = days / 365
    return black_scholes(sign, spot * np.exp(-income * years), STRIKE * np.exp(-rate * years), volatility * years**0.5)


@pytest.mark.parametrize("regime", american.REGIMES)
def test_an_american_option_is_worth_at_least_the_european_and_its_exercise(regime):
    for case in american.cases(regime, 60):
        sign, spot, *_ = case
        assert american.ours(*case) >= max(european(*case), sign * (spot - STRIKE)) - 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("regime", american.REGIMES)
def test_an_american_option_is_valued_a_little_below_its_true_value(regime):
    for case in american.cases(regime, 60):
        assert -0.001 < american.quantlib(*case) - american.ours(*case) < 0.4


def test_at_positive_rates_the_american_formula_is_quantlibs():
    for case in american.cases("positive rates", 60):
        assert american.ours(*case) == pytest.approx(american.quantlib(*case, engine="formula"), abs=1e-8)


def test_a_call_without_dividends_is_exercised_early_at_a_negative_rate():
    case = (CALL_SIGN, 130, -0.01, 0, 0.1, 700)
    assert american.ours(*case) > european(*case) + 0.5


def test_a_call_without_dividends_is_european_at_a_positive_rate():
    case = (CALL_SIGN, 130, 0.01, 0, 0.1, 365)
    assert american.ours(*case) == pytest.approx(european(*case))


def test_the_tabled_normal_distribution_is_scipys():
    scores = np.append(np.random.default_rng(1).uniform(-37, 12, 100_000), [np.nan, np.inf, -np.inf, 1e300, -1e300])
    np.testing.assert_allclose(normal_cdf(scores), ndtr(scores), rtol=1e-9)
    np.testing.assert_allclose(normal_cdf(scores), ndtr(scores), rtol=0, atol=1e-15)
