"""A backtest whose VaR and P&L have different units."""

import numpy as np
import pytest

from reports.services.standalone.backtest import backtest_columns

DAYS = 40


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("scale", "codes"), [(0.01, ["implausible_var"]), (1, []), (100, ["implausible_var"])])
def test_a_var_in_another_unit_than_its_pnl_gets_a_warning(seed, scale, codes):
    pnl = np.random.default_rng(seed).standard_t(4, DAYS)
    _, findings = backtest_columns({"pnl": pnl, "var": np.full(DAYS, 3.75 * scale)}, 0.99)
    assert [finding.code for finding in findings] == codes
