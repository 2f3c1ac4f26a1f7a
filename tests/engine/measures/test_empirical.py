import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capital.engine.book.parameters import QUANTILE_RULES
from capital.engine.core.errors import InputError
from capital.engine.measures.empirical import expected_shortfall, value_at_risk


def losses_up_to(count):
    return -np.arange(1.0, count + 1)


def test_worked_values_on_losses_1_to_250():
    assert value_at_risk(losses_up_to(250), 0.99, "weibull") == pytest.approx(248.49)
    assert value_at_risk(losses_up_to(250), 0.99, "linear") == pytest.approx(247.51)
    assert expected_shortfall(losses_up_to(250), 0.975) == pytest.approx(247.36)


def test_one_percent_of_500_is_exactly_five():
    assert value_at_risk(losses_up_to(500), 0.99, "inverted_cdf") == 496
    assert value_at_risk(losses_up_to(500), 0.99, "loss_cdf") == 495
    assert expected_shortfall(losses_up_to(500), 0.99) == pytest.approx(498)


@pytest.mark.parametrize("rule", [rule for rule in QUANTILE_RULES if rule != "loss_cdf"])
@pytest.mark.parametrize(("count", "confidence"), [(250, 0.99), (101, 0.99), (838, 0.95), (7, 0.5)])
def test_rules_agree_with_numpy(rule, count, confidence):
    pnl = np.random.default_rng(count).standard_t(4, (3, count))
    expected = -np.quantile(pnl, 1 - confidence, axis=1, method=rule)
    assert value_at_risk(pnl, confidence, rule) == pytest.approx(expected)


@pytest.mark.parametrize("rule", QUANTILE_RULES)
def test_every_rule_that_the_parameters_offer_has_a_rank(rule):
    assert 247 < value_at_risk(losses_up_to(250), 0.99, rule) < 249


def test_a_tail_of_less_than_one_observation_is_refused():
    with pytest.raises(InputError, match="at least 100"):
        value_at_risk(losses_up_to(99), 0.99, "weibull")


SEEDS = st.integers(0, 10_000)
repeatable = settings(derandomize=True, max_examples=40, deadline=None)


def two_heavy_tailed_series(seed):
    return np.random.default_rng(seed).standard_t(3, (2, 250))


@pytest.mark.slow
@repeatable
@given(SEEDS)
def test_shortfall_is_subadditive(seed):
    first, second = two_heavy_tailed_series(seed)
    apart = expected_shortfall(first, 0.975) + expected_shortfall(second, 0.975)
    assert expected_shortfall(first + second, 0.975) <= apart + 1e-12


@repeatable
@given(SEEDS, st.floats(0.01, 1000))
def test_shortfall_scales_with_pnl(seed, scale):
    pnl, _ = two_heavy_tailed_series(seed)
    assert expected_shortfall(scale * pnl, 0.975) == pytest.approx(scale * expected_shortfall(pnl, 0.975))


@repeatable
@given(SEEDS)
def test_shortfall_is_at_least_var(seed):
    pnl, _ = two_heavy_tailed_series(seed)
    assert expected_shortfall(pnl, 0.975) >= value_at_risk(pnl, 0.975, "loss_cdf")
