"""The methods on tables of P&L: published figures, closed forms, recovery of known parameters, and odd input."""

import json
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from arch.univariate import SkewStudent
from scipy import stats

from capital.engine.book.parameters import Parameters
from capital.engine.core.errors import InputError
from capital.engine.measures import uncertainty
from capital.engine.measures.empirical import expected_shortfall, value_at_risk
from capital.engine.measures.rolling import rolling_var_and_es
from capital.engine.methods import extremes
from capital.engine.methods.bekk import fit_bekk
from capital.engine.methods.covariance import Covariance
from capital.engine.methods.distributions import Scaled
from capital.engine.risk.study import Question, study_outcomes, study_table

FAT = np.random.default_rng(11).standard_t(4, (2, 600)) * [[100], [40]] + [[3], [-1]]
MODELS = [
    {"method": name}
    for name in (
        "historical",
        "age_weighted",
        "filtered",
        "normal",
        "student_t",
        "skewed_t",
        "ewma",
        "garch",
        "gev",
        "gpd",
    )
]
MODELS += [
    {"method": "variance_covariance", "covariance": name}
    for name in ("sample", "ewma", "ccc_garch", "bekk", "higher_of_two")
]
MODELS += [{"method": "monte_carlo", "errors": "student"}, {"method": "monte_carlo", "components": 1}]


def measured(pnl, confidence=0.99, horizon=1, **parameters):
    pnl = np.atleast_2d(pnl)
    names = [f"P{row}" for row in range(len(pnl))]
    result, findings = study_table(
        names, pnl, pnl.shape[1], Parameters.parse(parameters), Question(confidence, horizon, detail=True), None
    )
    return json.loads(json.dumps(result, allow_nan=False)) | {"codes": [finding.code for finding in findings]}


def garch_series(days, omega=0.05, alpha=0.1, beta=0.85, seed=3):
    shocks, variance = np.random.default_rng(seed).standard_normal(days), omega / (1 - alpha - beta)
    for day in range(days):
        shocks[day] *= variance**0.5
        variance = omega + alpha * shocks[day] ** 2 + beta * variance
    return shocks


def test_culps_historical_var_of_the_sp500():
    closes = pd.read_csv(
        Path(find_spec("arch").origin).parent / "data/sp500/sp500.csv.gz", index_col=0, parse_dates=True
    )["Close"]
    returns = closes.pct_change()["2009-01-02":"2012-04-30"].to_numpy()
    assert (len(returns), round(measured(1397.91 * returns, 0.95, quantile="linear")["var"], 2)) == (838, 32.72)


def test_culps_normal_example_and_its_simulation():
    assert round(Scaled(np.zeros(1), 1397.91 * 0.0006, 1397.91 * 0.014).one_period(0.95)[0], 2) == 31.35
    scores = stats.zscore(FAT[0], ddof=1)
    simulated = measured(1397.91 * (0.0006 + 0.014 * scores), 0.95, method="monte_carlo")
    assert simulated["var"] == pytest.approx(31.35, abs=3 * simulated["simulation_error"]["var"])
    assert simulated["simulation_error"]["var"] == pytest.approx(0.4136, rel=0.1)


@pytest.mark.parametrize(("xi", "expected"), [(0, -0.022290), (0.25, -0.018189), (-0.25, -0.027676)])
def test_culps_extreme_value_quantiles(xi, expected):
    assert extremes.gev_var(0.0006, 0.014, xi, 100, 0.95) == pytest.approx(expected, abs=5e-7)


def test_the_pareto_formulas_on_the_published_danish_fire_fit():
    fitted = extremes.PeaksOverThreshold(
        np.zeros(2167), fit={"threshold": 10, "xi": 0.4970, "scale": 6.9755, "exceedances": 109}
    )
    assert fitted.one_period(0.99) == pytest.approx((27.29, 58.24), abs=0.005)


def test_two_loans_are_flagged_as_not_subadditive():
    chances = np.outer([0.991, 0.009], [0.991, 0.009]).ravel()
    result, findings = study_outcomes(
        ["x", "y"], -np.array([[0, 0, 10, 10], [0, 10, 0, 10.0]]), chances, Parameters(), Question()
    )
    assert (result["var"], result["portfolios"]["x"]["var"], findings[0].code) == (10, 0, "not_subadditive")


@pytest.mark.parametrize(("loss", "es"), [(5, 3.945), (10, 6.445)])
def test_a_loss_hidden_beyond_var_is_flagged(loss, es):
    normal = stats.norm.ppf((np.arange(199_000) + 0.5) / 199_000)
    result, findings = study_outcomes(
        ["x"], np.append(normal, np.full(1000, -loss))[None], np.full(200_000, 5e-6), Parameters(), Question()
    )
    assert (result["var"], result["es"]) == pytest.approx((2.574, es), abs=1e-3)
    assert [finding.code for finding in findings] == ["hidden_tail"]
    assert study_outcomes(["x"], normal[None], np.full(199_000, 1 / 199_000), Parameters(), Question())[1] == []


def test_normal_and_student_equal_scipy_over_ten_days():
    total = FAT.sum(axis=0)
    mean, deviation = 10 * total.mean(), total.std(ddof=1) * 10**0.5
    for parameters, peer in [
        ({"method": "normal"}, stats.norm(mean, deviation)),
        ({"method": "variance_covariance"}, stats.norm(mean, deviation)),
        ({"method": "student_t", "df": 5}, stats.t(5, mean, deviation * 0.6**0.5)),
    ]:
        result = measured(FAT, horizon=10, **parameters)
        assert (result["var"], result["es"]) == pytest.approx(
            (-peer.ppf(0.01), -peer.expect(ub=peer.ppf(0.01), conditional=True))
        )


def test_ewma_follows_pandas_and_its_covariance_agrees():
    total = FAT.sum(axis=0)[:40]
    variance = pd.Series([np.mean(total**2), *total**2]).ewm(alpha=0.06, adjust=False).mean().iloc[-1]
    for parameters in ({"method": "ewma"}, {"method": "variance_covariance", "covariance": "ewma"}):
        assert measured(FAT[:, :40], **parameters)["var"] == pytest.approx(stats.norm.ppf(0.99) * variance**0.5)


def test_age_weights_make_a_recent_loss_count_and_an_old_one_fade():
    pnl = np.append(-100, np.linspace(-1, 1, 249))
    assert measured(pnl[::-1], method="age_weighted")["var"] == 100
    assert measured(pnl, method="age_weighted")["var"] < 1


def test_filtering_and_the_higher_of_two_follow_the_volatility_they_should():
    calm_then_wild = np.random.default_rng(2).standard_normal(3000) * np.repeat([1, 5], [2900, 100])
    variances = (
        pd.Series([np.mean(calm_then_wild**2), *calm_then_wild**2]).ewm(alpha=0.06, adjust=False).mean().to_numpy()
    )
    rescaled = calm_then_wild * np.sqrt(variances[-1] / variances[:-1])
    assert measured(calm_then_wild, method="filtered")["var"] == pytest.approx(value_at_risk(rescaled, 0.99, "weibull"))
    highest = measured(calm_then_wild[::-1], method="variance_covariance", covariance="higher_of_two", stress_days=100)
    assert highest["var"] == pytest.approx(5 * 2.33, rel=0.15)


def test_the_three_horizon_rules():
    total = pd.Series(FAT.sum(axis=0)[:-3])
    overlapping = total.rolling(5).sum().dropna().to_numpy()
    for scaling, sums in (("overlapping", overlapping), ("non_overlapping", overlapping[::-5])):
        assert measured(total.to_numpy(), 0.95, 5, scaling=scaling)["var"] == pytest.approx(
            value_at_risk(sums, 0.95, "weibull")
        )
    coin = np.tile([-1.0, 1.0], 100)
    assert measured(coin, 0.95, 10, scaling="paths")["var"] == pytest.approx(10 - 2 * stats.binom.ppf(0.05, 10, 0.5))
    with pytest.raises(InputError, match="its scaling must be sqrt"):
        measured(FAT, method="garch", scaling="paths")


def test_student_and_skewed_student_recover_their_shapes():
    assert measured(np.random.default_rng(4).standard_t(6, 40_000), method="student_t")["fit"]["df"] == pytest.approx(
        6, rel=0.1
    )
    sample = SkewStudent(seed=4).simulate([7, -0.3])(40_000)
    result = measured(sample, method="skewed_t")
    assert (result["fit"]["df"], result["fit"]["skew"]) == pytest.approx((7, -0.3), rel=0.1)
    assert result["es"] == pytest.approx(expected_shortfall(sample, 0.99), rel=0.04)


@pytest.mark.parametrize("scale", [1, 0.01, 1e6])
def test_garch_recovers_its_parameters_at_any_scale_and_sums_its_forecasts(scale):
    result = measured(scale * garch_series(20_000), horizon=10, method="garch")
    fit = result["fit"]
    assert (fit["omega"] / scale**2, fit["alpha"], fit["beta"]) == pytest.approx((0.05, 0.1, 0.85), abs=0.012)
    variances = [fit["sigma"] ** 2]
    for _ in range(9):
        variances.append(fit["omega"] + (fit["alpha"] + fit["beta"]) * variances[-1])
    assert result["var"] == pytest.approx(stats.norm.ppf(0.99) * sum(variances) ** 0.5 - 10 * fit["mu"])


def test_garch_of_higher_order_and_ccc_on_one_series():
    assert {"alpha_2", "df"} <= measured(garch_series(2000), method="garch", garch_p=2, errors="student")["fit"].keys()
    garch, ccc = (
        measured(garch_series(2000), **each)
        for each in ({"method": "garch"}, {"method": "variance_covariance", "covariance": "ccc_garch"})
    )
    assert ccc["es"] - ccc["var"] == pytest.approx(garch["es"] - garch["var"])


def test_bekk_recovers_its_matrices():
    memory, reaction = np.array([[0.9, 0.05], [-0.05, 0.88]]), np.array([[0.35, -0.1], [0.08, 0.3]])
    shocks, covariance = np.random.default_rng(8).standard_normal((6000, 2)), np.eye(2)
    for day, shock in enumerate(shocks):
        shocks[day] = np.linalg.cholesky(covariance) @ shock
        covariance = (
            0.1 * np.eye(2) + memory.T @ covariance @ memory + np.outer(shocks[day] @ reaction, shocks[day] @ reaction)
        )
    fitted = fit_bekk(shocks)
    assert np.array([fitted.memory, fitted.reaction]) == pytest.approx(np.array([memory, reaction]), abs=0.04)
    assert fitted.forecast == pytest.approx(covariance, abs=0.15)


@pytest.mark.parametrize(("xi", "family"), [(0.3, "frechet"), (-0.2, "weibull"), (0.0, "gumbel"), (0.2, "fitted")])
def test_gev_recovers_its_parameters_and_agrees_with_scipy(xi, family):
    result = measured(-stats.genextreme.rvs(-xi, 5, 2, 6000, random_state=1), method="gev", block=1, family=family)
    fit = result["fit"]
    assert (fit["location"], fit["scale"], fit["xi"]) == pytest.approx((5, 2, xi), abs=0.08)
    peer = stats.genextreme(-fit["xi"], fit["location"], fit["scale"])
    assert (result["var"], result["es"]) == pytest.approx(
        (peer.ppf(0.99), peer.expect(lb=peer.ppf(0.99), conditional=True)), rel=1e-5
    )


def test_the_pareto_fit_agrees_with_scipy_and_says_when_es_is_infinite():
    losses = stats.genpareto.rvs(0.4, scale=3, size=5000, random_state=2)
    fit, (xi, _, scale) = (
        measured(-losses, method="gpd", threshold=4)["fit"],
        stats.genpareto.fit(losses[losses > 4] - 4, floc=0),
    )
    assert (fit["xi"], fit["scale"]) == pytest.approx((xi, scale), rel=1e-3) and xi == pytest.approx(0.4, abs=0.06)
    wild = measured(-stats.genpareto.rvs(1.5, size=3000, random_state=2), method="gpd")
    assert wild["es"] is None and "infinite_shortfall" in wild["codes"]
    assert "failed_fit" in measured(-losses, method="gpd", threshold=1e6)["codes"]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_every_method_scales_with_pnl_and_survives_odd_input(model):
    plain, scaled = measured(FAT, **model), measured(1000 * FAT, **model)
    assert plain["es"] >= plain["var"] > 0
    assert (scaled["var"], scaled["es"]) == pytest.approx((1000 * plain["var"], 1000 * plain["es"]), rel=2e-3)
    assert sum(part["var_contribution"] for part in plain["portfolios"].values()) == pytest.approx(plain["var"])
    assert measured(np.array([FAT[0], -FAT[0]]), **model)["var"] == pytest.approx(0, abs=1e-5)
    assert measured(np.zeros(300), **model)["es"] == 0
    if "ewma" not in model.values():
        assert measured(np.full(300, 5.0), **model)["var"] == pytest.approx(-5)
    assert measured(np.append(np.zeros(299), -7.0), **model)["var"] is not None


def test_a_covariance_root_is_exact_when_singular_and_repaired_when_impossible():
    moves = np.random.default_rng(1).standard_normal((6, 4)) * [[1e-6], [1], [1e6], [0], [1], [1]]
    for matrix in (moves @ moves.T, np.cov(FAT)):
        root = Covariance(matrix).root()
        assert root @ root.T == pytest.approx(matrix, rel=1e-8)
    impossible = Covariance(np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]))
    root = impossible.root()
    assert np.diag(root @ root.T) == pytest.approx(1) and impossible.findings[0].code == "repaired_matrix"


def test_the_intervals_cover_the_truth_as_often_as_they_claim():
    samples, true_var = np.random.default_rng(6).standard_normal((400, 1000)), stats.norm.ppf(0.95)
    exact = [uncertainty.order_interval(pnl, 0.95) for pnl in samples]
    errors = [
        (value_at_risk(pnl, 0.95, "hazen") - true_var) / uncertainty.var_standard_error(pnl, 0.95) for pnl in samples
    ]
    assert 0.94 < np.mean([low <= true_var <= high for low, high in exact]) < 0.99
    assert np.std(errors) == pytest.approx(1, abs=0.15)
    assert np.std(expected_shortfall(samples, 0.95)) == pytest.approx(
        uncertainty.es_standard_error(samples[0], 0.95), rel=0.25
    )
    low, high = uncertainty.bootstrap_es_interval(samples[0], 0.95, 1)
    assert low < 2.0627 < high < low + 0.45
    assert uncertainty.order_interval(samples[0, :250], 0.99)[1] is None


def test_mean_excess_and_below_target_risk():
    exponential = stats.expon.ppf((np.arange(50_000) + 0.5) / 50_000, scale=2)
    assert [excess for _, excess in uncertainty.mean_excess(-exponential)[:30]] == pytest.approx([2] * 30, rel=0.02)
    assert uncertainty.below_target_risk(np.array([-3.0, 1, 5, 9]), 2) == 6.5


@pytest.mark.parametrize(("days", "window"), [(700, 250), (500, 250), (100, 100)])
def test_rolling_figures_equal_those_of_each_window_and_never_look_ahead(days, window):
    pnl = np.random.default_rng(days).integers(-50, 50, (3, days)).astype(float)
    windows = np.lib.stride_tricks.sliding_window_view(pnl, window, axis=1)
    var, es = rolling_var_and_es(pnl, window, 0.975, "weibull")
    assert var == pytest.approx(value_at_risk(windows, 0.975, "weibull")) and es == pytest.approx(
        expected_shortfall(windows, 0.975)
    )


def test_a_pareto_tail_is_not_stretched_below_its_threshold():
    fitted, observed = measured(FAT[0], 0.6, method="gpd"), measured(FAT[0], 0.6, quantile="loss_cdf")
    assert (fitted["var"], fitted["es"]) == (observed["var"], pytest.approx(observed["es"], rel=0.01))
    just_inside, just_outside = (measured(FAT[0], level, method="gpd")["es"] for level in (0.9001, 0.8999))
    assert just_outside == pytest.approx(just_inside, rel=0.002)


@pytest.mark.parametrize(
    ("method", "code"),
    [("filtered", "extreme_rescaling"), ("gev", "failed_fit"), ("student_t", "failed_fit"), ("skewed_t", "failed_fit")],
)
def test_a_series_that_mostly_stands_still_is_a_finding(method, code):
    pegged = -np.isin(np.arange(250), [0, 235, 245]).astype(float)
    assert code in measured(pegged, method=method)["codes"]
    assert code not in measured(FAT, method=method)["codes"]


@pytest.mark.parametrize(
    ("days", "asked", "message"),
    [
        (250, {"method": "age_weighted", "confidence": 0.999}, "the tail holds less than one"),
        (1, {"method": "variance_covariance"}, "from one scenario"),
        (1, {"method": "monte_carlo"}, "from one scenario"),
        (250, {"confidence": 0.01}, "give 0.99"),
        (250, {"horizon": 0}, "horizon is 0"),
    ],
)
def test_a_question_that_the_data_cannot_answer_is_refused(days, asked, message):
    with pytest.raises(InputError, match=message):
        measured(FAT[:, :days], **asked)


def test_a_fit_to_few_moves_is_a_finding():
    assert "few_observations" in measured(FAT[:, :250], 0.99, 10, method="normal", scaling="non_overlapping")["codes"]


def test_overlapping_moves_do_not_narrow_the_intervals():
    assert measured(FAT, 0.99, 10, scaling="overlapping")["intervals"] == measured(FAT, 0.99, 10)["intervals"]
