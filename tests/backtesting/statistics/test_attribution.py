"""The P&L attribution test."""

import numpy as np
import pytest
from scipy import stats

from backtesting.statistics.attribution import attribution_test


def test_the_two_metrics_agree_with_scipy():
    hypothetical, noise = np.random.default_rng(1).standard_normal((2, 250)).round(1)
    risk_theoretical = hypothetical + noise
    result = attribution_test(hypothetical, risk_theoretical)
    assert result["spearman"] == pytest.approx(stats.spearmanr(hypothetical, risk_theoretical).statistic)
    assert result["ks"] == pytest.approx(stats.ks_2samp(hypothetical, risk_theoretical).statistic)


@pytest.mark.parametrize(("days_apart", "zone"), [(22, "green"), (23, "amber"), (30, "amber"), (31, "red")])
def test_the_zone_changes_at_the_kolmogorov_smirnov_thresholds(days_apart, zone):
    assert attribution_test(np.arange(250), np.arange(250) + days_apart)["zone"] == zone
