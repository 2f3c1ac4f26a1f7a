from itertools import permutations

import numpy as np
import pytest
from scipy.stats import norm

from capital.engine.allocation import shapley as shapley_module
from capital.engine.allocation.allocations import ADDITIVE, ALLOCATIONS, allocate, is_subadditive, totals, unallocated
from capital.engine.allocation.measures import MEASURES, SCREENING_STRIDE, Measure
from capital.engine.core.errors import InputError
from capital.engine.measures.empirical import expected_shortfall, value_at_risk
from capital.engine.one_year.economic import capital_at_risk


def allocated(losses, name="tvar", confidence=0.95, probabilities=None, seed=1):
    """The allocations and the totals of units x scenarios of losses."""
    losses = np.asarray(losses, float)
    measure = Measure(name, confidence, losses.shape[1], probabilities)
    return allocate(losses, measure, seed), totals(losses.sum(axis=0), measure)


def random_case(seed):
    """Odd seeds have many ties, and every third has probabilities."""
    random = np.random.default_rng(seed)
    losses = random.standard_t(3, (random.integers(2, 6), random.integers(40, 300))) + 0.3
    probabilities = random.dirichlet(np.ones(losses.shape[1])) if seed % 3 == 0 else None
    if seed % 2:
        losses = losses.round() / 10
    return losses, probabilities


def test_normal_losses_meet_the_closed_forms():
    means = np.array([1.0, 2, 0])
    deviations = np.array([10.0, 20, 15])
    covariance = np.array([[1, 0.5, 0.2], [0.5, 1, -0.3], [0.2, -0.3, 1]]) * np.outer(deviations, deviations)
    losses = np.random.default_rng(1).multivariate_normal(means, covariance, 400_000).T
    shares, figures = allocated(losses, "var", 0.99)
    z = norm.ppf(0.99)
    whole = np.sqrt(covariance.sum())
    shortfall = norm.pdf(z) / 0.01
    euler = covariance.sum(axis=1) / whole
    var = means.sum() + z * whole
    alone = means + z * deviations
    without = np.sqrt(whole**2 - 2 * covariance.sum(axis=1) + deviations**2)
    expected = {
        "undiversified": alone,
        "diversified": alone * euler / deviations,
        "proportional": var * alone / alone.sum(),
        "marginal": means + z * (whole - without),
        "co_var": means + z * euler,
        "co_tvar": means + shortfall * euler,
        "co_xtvar": shortfall * euler,
    }
    assert [figures[name] for name in MEASURES] == pytest.approx(
        [var, 3 + shortfall * whole, shortfall * whole], rel=0.007
    )
    for name, by_unit in expected.items():
        assert shares[name] == pytest.approx(by_unit, abs=0.7), name


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", MEASURES)
def test_the_additive_allocations_leave_nothing_unallocated(name, seed):
    losses, probabilities = random_case(seed)
    shares, figures = allocated(losses, name, probabilities=probabilities)
    left = unallocated(shares, figures, name)
    for allocation in ADDITIVE:
        assert left[allocation] == pytest.approx(0, abs=1e-9), allocation


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", MEASURES)
def test_the_order_of_units_and_scenarios_changes_no_allocation(name, seed):
    losses, probabilities = random_case(seed)
    shares, _ = allocated(losses, name, probabilities=probabilities)
    units = np.random.default_rng(seed).permutation(losses.shape[0])
    scenarios = np.random.default_rng(seed).permutation(losses.shape[1])
    shuffled = None if probabilities is None else probabilities[scenarios]
    again, _ = allocated(losses[units][:, scenarios], name, probabilities=shuffled)
    for allocation in ALLOCATIONS:
        assert again[allocation] == pytest.approx(shares[allocation][units], abs=1e-9), allocation


@pytest.mark.parametrize("seed", range(12))
def test_tvar_is_subadditive(seed):
    losses, probabilities = random_case(seed)
    shares, figures = allocated(losses, probabilities=probabilities)
    assert is_subadditive(figures["tvar"], shares["undiversified"])


@pytest.mark.parametrize("seed", range(12))
def test_co_tvar_lies_between_the_marginal_and_the_undiversified(seed):
    losses, probabilities = random_case(seed)
    shares, _ = allocated(losses, probabilities=probabilities)
    assert (shares["marginal"] <= shares["co_tvar"] + 1e-9).all()
    assert (shares["co_tvar"] <= shares["undiversified"] + 1e-9).all()


def test_var_can_exceed_the_sum_of_its_parts():
    losses = np.zeros((2, 100))
    losses[0, :4] = losses[1, 4:8] = 100
    shares, figures = allocated(losses, "var")
    assert (figures["var"], *shares["undiversified"]) == (100, 0, 0)
    assert not is_subadditive(figures["var"], shares["undiversified"])
    assert np.isnan(shares["proportional"]).all()


def test_scenarios_tied_at_the_boundary_share_its_weight():
    losses = np.zeros((2, 10))
    losses[:, :4] = [[10, 6, 0, 3], [0, 0, 6, 3]]
    assert allocated(losses, confidence=0.8)[0]["co_tvar"] == pytest.approx([(10 + 3) / 2, 3 / 2])


def test_probabilities_count_as_repeated_scenarios():
    losses = np.random.default_rng(2).normal(size=(3, 30))
    repeats = np.arange(30) % 4 + 1
    weighted_shares, weighted_totals = allocated(losses, confidence=0.9, probabilities=repeats / repeats.sum())
    repeated_shares, repeated_totals = allocated(np.repeat(losses, repeats, axis=1), confidence=0.9)
    assert weighted_totals == pytest.approx(repeated_totals)
    for name in set(ALLOCATIONS) - {"co_var"}:
        assert weighted_shares[name] == pytest.approx(repeated_shares[name]), name


def shares_of_risk_hedge_and_constant():
    risk = np.random.default_rng(3).normal(size=2000)
    shares, _ = allocated([risk, -0.4 * risk, np.full(2000, 0.1)])
    return shares


def test_a_hedge_gets_negative_capital_although_it_is_risky_alone():
    hedge = {name: by_unit[1] for name, by_unit in shares_of_risk_hedge_and_constant().items()}
    assert hedge["undiversified"] > 0
    for name in ("diversified", "marginal", "co_var", "co_tvar", "co_xtvar"):
        assert hedge[name] < 0, name


def test_a_constant_loss_gets_its_amount_and_nothing_beyond_its_mean():
    constant = {name: by_unit[2] for name, by_unit in shares_of_risk_hedge_and_constant().items()}
    assert (constant["co_tvar"], constant["shapley"]) == pytest.approx((0.1, 0.1))
    assert (constant["co_xtvar"], constant["diversified"]) == pytest.approx((0, 0))


def shapley_of(losses):
    shares, _ = allocated(losses)
    return shares["shapley"]


def test_shapley_is_the_mean_marginal_over_all_orders():
    losses = np.random.default_rng(4).lognormal(size=(4, 200))
    orders = [list(order) for order in permutations(range(4))]
    expected = np.zeros(4)
    for order in orders:
        risk_so_far = expected_shortfall(-losses[order].cumsum(axis=0), 0.95)
        expected[order] += np.diff(risk_so_far, prepend=0) / len(orders)
    assert shapley_of(losses) == pytest.approx(expected)


EIGHT_UNITS = np.random.default_rng(5).normal(size=(8, 500)) * np.arange(3, 11)[:, None]


def test_sampled_shapley_is_near_the_exact_one_and_has_the_same_sum(monkeypatch):
    exact = shapley_of(EIGHT_UNITS)
    monkeypatch.setattr(shapley_module, "MOST_UNITS_EXACT", 2)
    sampled = shapley_of(EIGHT_UNITS)
    assert sampled == pytest.approx(exact, abs=0.02 * exact.sum())
    assert sampled.sum() == pytest.approx(exact.sum())


def test_sampled_shapley_ignores_the_order_of_units(monkeypatch):
    monkeypatch.setattr(shapley_module, "MOST_UNITS_EXACT", 2)
    assert shapley_of(EIGHT_UNITS[::-1])[::-1] == pytest.approx(shapley_of(EIGHT_UNITS))


@pytest.mark.parametrize("confidence", [0.9, 0.995, 0.99997])
def test_long_rows_give_the_plain_figures_even_where_the_sample_misleads(confidence):
    losses = np.random.default_rng(6).normal(size=(3, 50_001))
    losses[1, ::SCREENING_STRIDE] += 100
    losses[2] = losses[2] > 2
    var = Measure("var", confidence, 50_001).of(losses)
    tvar = Measure("tvar", confidence, 50_001).of(losses)
    assert var.tolist() == value_at_risk(-losses, confidence, "loss_cdf").tolist()
    assert tvar == pytest.approx(expected_shortfall(-losses, confidence))


def test_a_tail_with_no_scenario_is_refused():
    with pytest.raises(InputError, match="50 scenarios are too few"):
        allocated(np.ones((2, 50)), confidence=0.99)


@pytest.mark.parametrize(("name", "shape"), [("var", "normal"), ("var", "rare"), ("tvar", "normal")])
def test_the_simulation_error_is_the_spread_between_seeds(name, shape):
    random = np.random.default_rng(7)
    years = random.normal(size=(150, 10_000))
    if shape == "rare":
        has_disaster = random.random(years.shape) < 0.05
        years += np.where(has_disaster, 100 * random.pareto(1.5, years.shape), 0)
    runs = [capital_at_risk(total, Measure(name, 0.995, 10_000)) for total in years]
    spread = np.std([run["capital"] for run in runs])
    assert np.mean([run["simulation_error"] for run in runs]) == pytest.approx(spread, rel=0.2)
