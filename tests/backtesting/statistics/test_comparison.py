"""The assessment of a model by its forecasts."""

import pytest

from backtesting.statistics.comparison import assess
from capital.engine.book.parameters import Parameters
from capital.engine.regimes.rules import rules_on
from tests import books
from tests.backtesting.statistics.series import NORMAL_VAR


@pytest.mark.parametrize("rows", [[42, 43], [42, 43, 80, 95]])
def test_further_exceptions_do_not_excuse_a_model_for_two_in_a_row(rows):
    forecast = {"var": NORMAL_VAR, "es": 2.6652, "pit": None, "var_10d": 7.0, "stressed_var_10d": 9.0}
    forecasts = [forecast | {"pnl": -3.0 if row in rows else 0.0} for row in range(100)]
    assert assess(forecasts, Parameters(), rules_on(books.DAY))["independence"] < 0.05
