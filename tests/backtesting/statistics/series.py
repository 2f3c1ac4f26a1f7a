"""Series with exceptions on chosen days."""

import json

import numpy as np
from scipy import stats

from backtesting.statistics.battery import run_tests

NORMAL_VAR = stats.norm.ppf(0.99)


def with_exceptions(rows, size=3.0):
    """The tests, as JSON, of 250 days whose P&L is zero apart from a loss of `size` on the given rows."""
    pnl = np.zeros(250)
    pnl[list(rows)] = -size
    battery = run_tests(pnl, np.full(250, NORMAL_VAR), 0.99, es=np.full(250, 2.665))
    return json.loads(json.dumps(battery, allow_nan=False))
