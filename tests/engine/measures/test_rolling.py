"""VaR and ES of every window of a history."""

import numpy as np
import pytest

from capital.engine.measures.empirical import expected_shortfall, value_at_risk
from capital.engine.measures.rolling import rolling_var_and_es


@pytest.mark.parametrize(("days", "window"), [(700, 250), (500, 250), (100, 100)])
def test_rolling_figures_equal_those_of_each_window(days, window):
    pnl = np.random.default_rng(days).integers(-50, 50, (3, days)).astype(float)
    windows = np.lib.stride_tricks.sliding_window_view(pnl, window, axis=1)
    var, es = rolling_var_and_es(pnl, window, 0.975, "weibull")
    assert var == pytest.approx(value_at_risk(windows, 0.975, "weibull"))
    assert es == pytest.approx(expected_shortfall(windows, 0.975))
