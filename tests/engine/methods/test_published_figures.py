"""Figures from the literature, reproduced."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from capital.engine.methods import extremes
from capital.engine.methods.distributions import Scaled
from tests.engine.methods.tables import FAT_TAILED, measured

CULPS_VALUE = 1397.91
CULPS_MEAN = 0.0006
CULPS_DEVIATION = 0.014


def test_culps_historical_var_of_the_sp500():
    path = Path(find_spec("arch").origin).parent / "data/sp500/sp500.csv.gz"
    closes = pd.read_csv(path, index_col=0, parse_dates=True)["Close"]
    returns = closes.pct_change()["2009-01-02":"2012-04-30"].to_numpy()
    assert len(returns) == 838
    assert round(measured(CULPS_VALUE * returns, 0.95, quantile="linear")["var"], 2) == 32.72


def test_culps_normal_example():
    normal = Scaled(np.zeros(1), CULPS_VALUE * CULPS_MEAN, CULPS_VALUE * CULPS_DEVIATION)
    var, _ = normal.one_period(0.95)
    assert round(var, 2) == 31.35


def test_culps_simulation_meets_the_normal_figure_within_its_error():
    returns = CULPS_MEAN + CULPS_DEVIATION * stats.zscore(FAT_TAILED[0], ddof=1)
    simulated = measured(CULPS_VALUE * returns, 0.95, method="monte_carlo")
    error = simulated["simulation_error"]["var"]
    assert simulated["var"] == pytest.approx(31.35, abs=3 * error)
    assert error == pytest.approx(0.4136, rel=0.1)


@pytest.mark.parametrize(("xi", "expected"), [(0, -0.022290), (0.25, -0.018189), (-0.25, -0.027676)])
def test_culps_extreme_value_quantiles(xi, expected):
    assert extremes.gev_var(0.0006, 0.014, xi, 100, 0.95) == pytest.approx(expected, abs=5e-7)


def test_the_pareto_formulas_on_the_published_danish_fire_fit():
    fitted = extremes.PeaksOverThreshold(
        np.zeros(2167), fit={"threshold": 10, "xi": 0.4970, "scale": 6.9755, "exceedances": 109}
    )
    assert fitted.one_period(0.99) == pytest.approx((27.29, 58.24), abs=0.005)
