"""The extreme-value methods."""

import pytest
from scipy import stats

from capital.engine.core.corrections import under_version
from tests.engine.methods.tables import FAT_TAILED, measured

PARETO_LOSSES = stats.genpareto.rvs(0.4, scale=3, size=5000, random_state=2)


@pytest.mark.slow
@pytest.mark.parametrize(("xi", "family"), [(0.3, "frechet"), (-0.2, "weibull"), (0.0, "gumbel"), (0.2, "fitted")])
def test_gev_recovers_its_parameters_and_agrees_with_scipy(xi, family):
    result = measured(-stats.genextreme.rvs(-xi, 5, 2, 6000, random_state=1), method="gev", block=1, family=family)
    fit = result["fit"]
    assert (fit["location"], fit["scale"], fit["xi"]) == pytest.approx((5, 2, xi), abs=0.08)
    peer = stats.genextreme(-fit["xi"], fit["location"], fit["scale"])
    assert (result["var"], result["es"]) == pytest.approx(
        (peer.ppf(0.99), peer.expect(lb=peer.ppf(0.99), conditional=True)), rel=1e-5
    )


def test_the_pareto_fit_agrees_with_scipy():
    fit = measured(-PARETO_LOSSES, method="gpd", threshold=4)["fit"]
    xi, _, scale = stats.genpareto.fit(PARETO_LOSSES[PARETO_LOSSES > 4] - 4, floc=0)
    assert (fit["xi"], fit["scale"]) == pytest.approx((xi, scale), rel=1e-3)
    assert xi == pytest.approx(0.4, abs=0.06)


def test_an_infinite_es_is_a_finding_and_has_no_figure():
    result = measured(-stats.genpareto.rvs(1.5, size=3000, random_state=2), method="gpd")
    assert result["es"] is None
    assert "infinite_shortfall" in result["codes"]


def test_a_threshold_above_all_losses_is_a_failed_fit():
    assert "failed_fit" in measured(-PARETO_LOSSES, method="gpd", threshold=1e6)["codes"]


def test_a_pareto_tail_is_not_stretched_below_its_threshold():
    fitted = measured(FAT_TAILED[0], 0.6, method="gpd")
    observed = measured(FAT_TAILED[0], 0.6, quantile="loss_cdf")
    assert fitted["var"] == observed["var"]
    assert fitted["es"] == pytest.approx(observed["es"], rel=0.01)


@pytest.mark.slow
def test_es_does_not_jump_at_the_threshold():
    just_inside = measured(FAT_TAILED[0], 0.9001, method="gpd")
    just_outside = measured(FAT_TAILED[0], 0.8999, method="gpd")
    assert just_outside["es"] == pytest.approx(just_inside["es"], rel=0.002)


def test_a_stated_threshold_gives_the_var_that_its_fit_covers():
    excesses = PARETO_LOSSES[PARETO_LOSSES > 30] - 30
    share = len(excesses) / len(PARETO_LOSSES)
    assert 0.01 < share < 0.025
    xi, _, scale = stats.genpareto.fit(excesses, floc=0)
    result = measured(-PARETO_LOSSES, method="gpd", threshold=30)
    assert result["var"] == pytest.approx(30 + stats.genpareto.isf(0.01 / share, xi, scale=scale), rel=1e-3)
    assert "failed_fit" not in result["codes"]


@pytest.mark.slow
def test_the_first_engine_fell_back_under_such_a_threshold():
    with under_version("1"):
        assert measured(-PARETO_LOSSES, method="gpd", threshold=30)["var"] == measured(-PARETO_LOSSES)["var"]


def test_a_threshold_beyond_the_var_is_a_finding():
    assert "narrow_tail" in measured(-PARETO_LOSSES, method="gpd", threshold=55)["codes"]
