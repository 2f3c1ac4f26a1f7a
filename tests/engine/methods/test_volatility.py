"""The methods that follow a changing volatility: EWMA, filtering and GARCH."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capital.engine.measures.empirical import value_at_risk
from tests.engine.methods.tables import FAT_TAILED, measured

CALM_THEN_WILD = np.random.default_rng(2).standard_normal(3000) * np.repeat([1, 5], [2900, 100])


def ewma_by_pandas(pnl):
    squares = pd.Series([np.mean(pnl**2), *pnl**2])
    return squares.ewm(alpha=0.06, adjust=False).mean().to_numpy()


def garch_series(days, omega=0.05, alpha=0.1, beta=0.85):
    shocks = np.random.default_rng(3).standard_normal(days)
    variance = omega / (1 - alpha - beta)
    for day in range(days):
        shocks[day] *= variance**0.5
        variance = omega + alpha * shocks[day] ** 2 + beta * variance
    return shocks


@pytest.mark.parametrize("model", [{"method": "ewma"}, {"method": "variance_covariance", "covariance": "ewma"}])
def test_ewma_follows_pandas(model):
    pnl = FAT_TAILED[:, :40]
    variance = ewma_by_pandas(pnl.sum(axis=0))[-1]
    assert measured(pnl, **model)["var"] == pytest.approx(stats.norm.ppf(0.99) * variance**0.5)


def test_filtering_rescales_each_move_to_todays_volatility():
    variances = ewma_by_pandas(CALM_THEN_WILD)
    rescaled = CALM_THEN_WILD * np.sqrt(variances[-1] / variances[:-1])
    assert measured(CALM_THEN_WILD, method="filtered")["var"] == pytest.approx(value_at_risk(rescaled, 0.99, "weibull"))


def test_the_higher_of_two_keeps_the_volatility_of_a_stress_long_past():
    result = measured(CALM_THEN_WILD[::-1], method="variance_covariance", covariance="higher_of_two", stress_days=100)
    assert result["var"] == pytest.approx(5 * 2.33, rel=0.15)


@pytest.fixture(scope="module", params=[1, 0.01, 1e6])
def scale(request):
    return request.param


@pytest.fixture(scope="module")
def ten_day_garch(scale):
    return measured(scale * garch_series(20_000), horizon=10, method="garch")


@pytest.mark.slow
def test_garch_recovers_its_parameters_at_any_scale(ten_day_garch, scale):
    fit = ten_day_garch["fit"]
    assert (fit["omega"] / scale**2, fit["alpha"], fit["beta"]) == pytest.approx((0.05, 0.1, 0.85), abs=0.012)


def test_garch_sums_its_forecasts_over_the_horizon(ten_day_garch):
    fit = ten_day_garch["fit"]
    variances = [fit["sigma"] ** 2]
    for _ in range(9):
        variances.append(fit["omega"] + (fit["alpha"] + fit["beta"]) * variances[-1])
    assert ten_day_garch["var"] == pytest.approx(stats.norm.ppf(0.99) * sum(variances) ** 0.5 - 10 * fit["mu"])


@pytest.mark.slow
def test_garch_reports_further_lags_and_students_degrees_of_freedom():
    fit = measured(garch_series(2000), method="garch", garch_p=2, errors="student")["fit"]
    assert {"alpha_2", "df"} <= fit.keys()


@pytest.mark.slow
def test_ccc_garch_on_one_series_has_the_volatility_of_garch():
    garch = measured(garch_series(2000), method="garch")
    ccc = measured(garch_series(2000), method="variance_covariance", covariance="ccc_garch")
    # The two differ in their means, which cancel in ES less VaR.
    assert ccc["es"] - ccc["var"] == pytest.approx(garch["es"] - garch["var"])
