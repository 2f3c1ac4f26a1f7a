"""Intervals and standard errors, on normal samples whose true VaR and ES are known."""

import numpy as np
import pytest
from scipy import stats

from capital.engine.measures import uncertainty
from capital.engine.measures.empirical import expected_shortfall, value_at_risk

SAMPLES = np.random.default_rng(6).standard_normal((400, 1000))
TRUE_VAR = stats.norm.ppf(0.95)
TRUE_ES = 2.0627


def test_the_exact_interval_covers_the_true_var_as_often_as_it_claims():
    intervals = [uncertainty.order_interval(pnl, 0.95) for pnl in SAMPLES]
    assert 0.94 < np.mean([low <= TRUE_VAR <= high for low, high in intervals]) < 0.99


def test_an_end_that_the_sample_cannot_bound_is_left_open():
    _, upper = uncertainty.order_interval(SAMPLES[0, :250], 0.99)
    assert upper is None


def test_the_standard_error_of_var_is_its_spread_between_samples():
    errors = value_at_risk(SAMPLES, 0.95, "hazen") - TRUE_VAR
    standard_errors = [uncertainty.var_standard_error(pnl, 0.95) for pnl in SAMPLES]
    assert np.std(errors / standard_errors) == pytest.approx(1, abs=0.15)


def test_the_standard_error_of_es_is_its_spread_between_samples():
    spread = np.std(expected_shortfall(SAMPLES, 0.95))
    assert spread == pytest.approx(uncertainty.es_standard_error(SAMPLES[0], 0.95), rel=0.25)


def test_the_bootstrap_interval_is_narrow_and_holds_the_true_es():
    low, high = uncertainty.bootstrap_es_interval(SAMPLES[0], 0.95, 1)
    assert low < TRUE_ES < high < low + 0.45


def test_the_mean_excess_of_exponential_losses_is_their_mean_at_every_threshold():
    losses = stats.expon.ppf((np.arange(50_000) + 0.5) / 50_000, scale=2)
    excesses = [excess for _, excess in uncertainty.mean_excess(-losses)[:30]]
    assert excesses == pytest.approx([2] * 30, rel=0.02)


def test_below_target_risk_is_the_mean_squared_shortfall():
    assert uncertainty.below_target_risk(np.array([-3.0, 1, 5, 9]), 2) == 6.5
