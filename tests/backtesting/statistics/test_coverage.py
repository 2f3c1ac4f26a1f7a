"""Tests of the number and order of exceptions, against worked values and plain calculations."""

import numpy as np
import pytest
from scipy import optimize, stats

from backtesting.statistics.coverage import zone_of
from tests.backtesting.statistics.series import with_exceptions

ROWS = [9, 10, 11, 60, 61, 200]
GAPS = np.diff([-1, *ROWS])


def statistic(name):
    return with_exceptions(ROWS)["tests"][name]["statistic"]


def ratio_of_wait(days):
    return 2 * (stats.geom.logpmf(days, 1 / days) - stats.geom.logpmf(days, 0.01))


@pytest.mark.parametrize(("count", "ratio", "p_value"), [(0, 5.025168, 0.024982), (5, 1.956810, 0.161855)])
def test_kupiecs_worked_values(count, ratio, p_value):
    kupiec = with_exceptions(range(0, 50 * count, 50))["tests"]["kupiec"]
    assert (kupiec["statistic"], kupiec["p_value"]) == pytest.approx((ratio, p_value), abs=1e-6)


@pytest.mark.parametrize("count", [0, 5])
def test_the_binomial_test_agrees_with_scipy(count):
    binomial = with_exceptions(range(0, 50 * count, 50))["tests"]["binomial"]
    assert binomial["p_value"] == pytest.approx(stats.binomtest(count, 250, 0.01, "greater").pvalue)


def test_no_exception_in_250_days_is_not_rejected_by_the_exact_test():
    kupiec = with_exceptions([])["tests"]["kupiec"]
    assert kupiec["small_sample_p_value"] == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01))
    assert not kupiec["rejected"]


def test_independence_is_the_likelihood_ratio_of_the_transition_counts():
    peer = stats.chi2_contingency([[240, 3], [3, 3]], correction=False, lambda_="log-likelihood")
    assert statistic("independence") == pytest.approx(peer.statistic)


def test_first_failure_is_the_ratio_of_a_geometric_wait():
    assert statistic("first_failure") == pytest.approx(ratio_of_wait(10))


def test_mixed_kupiec_adds_the_ratio_of_every_gap_to_kupiecs():
    assert statistic("mixed_kupiec") == pytest.approx(statistic("kupiec") + ratio_of_wait(GAPS).sum())


def test_duration_is_the_ratio_of_a_censored_weibull_to_the_exponential():
    def log_likelihood(shape, scale):
        complete = stats.weibull_min.logpdf(GAPS[1:], shape, scale=scale)
        censored = stats.weibull_min.logsf([10, 49], shape, scale=scale)
        return complete.sum() + censored.sum()

    search = optimize.minimize(lambda logs: -log_likelihood(*np.exp(logs)), [0, 3], method="Nelder-Mead", tol=1e-10)
    assert statistic("duration") == pytest.approx(2 * (-search.fun - log_likelihood(1, 250 / 5)))


def test_dynamic_quantile_is_what_a_regression_on_the_past_explains():
    hit = np.isin(np.arange(250), ROWS) - 0.01
    lags = [hit[4 - lag : 250 - lag] for lag in range(1, 5)]
    regressors = np.column_stack([np.ones(246), *lags])
    fitted = regressors @ np.linalg.lstsq(regressors, hit[4:])[0]
    assert statistic("dynamic_quantile") == pytest.approx((fitted**2).sum() / (0.01 * 0.99))


def test_zones_of_500_days_follow_the_binomial_rule():
    assert [zone_of(count, 500, 0.01) for count in (8, 9, 14, 15)] == ["green", "yellow", "yellow", "red"]


def test_no_exception_is_green_however_short_the_sample():
    assert zone_of(0, 3, 0.01) == "green"
