import numpy as np
import pytest

from tests.engine.one_year.firms import assert_refused, losses_of

SUPPLIED = "risk,scenario,unit,loss,probability\n"


def test_supplied_scenarios_keep_their_probabilities_and_their_rows():
    rows = "x,1,A,5,0.9\nx,1,B,-1,0.9\nx,2,A,0,0.1\nx,2,B,70,0.1"
    columns, counts = np.unique(losses_of(12_000, scenario_losses_csv=SUPPLIED + rows), axis=1, return_counts=True)
    assert (columns.T.tolist(), counts.tolist()) == ([[0, 70], [5, -1]], [1200, 10_800])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("x,1,A,5,0.5\nx,2,A,0,0.4", "add up to 0.9, and not to one"),
        ("x,1,A,5,1\nx,2,A,900,", "Scenario 2 .* has no probability"),
        ("x,1,A,5,1\nx,1,B,5,0.5", "Scenario 1 .* has two probabilities"),
        ("x,1,A,5,\nx,2,A,0,\nx,1,B,1,", "lack scenario 2 for B"),
        ("x,1,A,5,\nX,1,A,7,", "scenario 1 twice for A"),
    ],
)
def test_scenarios_that_are_no_distribution_are_refused(rows, cause):
    assert_refused(cause, scenario_losses_csv=SUPPLIED + rows)
