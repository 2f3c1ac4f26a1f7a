import numpy as np
import pytest

from capital.engine.solvency.reserves import chain_ladder
from tests.books import frame
from tests.engine.solvency import published
from tests.engine.solvency.insurers import assert_refused


@pytest.mark.parametrize("name", ["MERZ_WUTHRICH", "TAYLOR_ASHE", "RAA"])
def test_chain_ladder_mack_and_merz_wuthrich_by_origin(name):
    result = chain_ladder(frame(getattr(published, name).encode()).to_numpy(float)[:, 1:])
    for column, expected in frame(published.RESERVES.encode()).set_index("triangle").loc[name].items():
        assert getattr(result, column) == pytest.approx(expected.to_numpy(), abs=1e-3)


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("triangles", "2750000,", ",", "Motor is ragged: origin 2015, development 2 is missing"),
        ("triangles", "1850000,,", "1850000,5,", "origin 2018, development 2 lies past the last diagonal"),
        ("triangles", "Motor,2014", "Motor,2012", "evenly spaced"),
    ],
)
def test_a_misshapen_triangle_is_refused(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)


def test_a_year_that_holds_every_step_has_macks_error():
    triangle = frame(published.TAYLOR_ASHE.encode()).to_numpy(float)[:, 1:]
    errors = [chain_ladder(triangle, steps).one_year_error[-1] for steps in (1, 2, 4, 9)]
    assert errors == sorted(set(errors))
    assert errors[-1] == pytest.approx(chain_ladder(triangle).mack_error[-1])


def test_a_step_from_zero_counts_in_the_factor_and_leaves_the_errors_finite():
    nan = np.nan
    triangle = np.array([[10, 30, 33, 33], [0, 20, 22, nan], [15, 25, nan, nan], [20, nan, nan, nan]])
    reserves = chain_ladder(triangle)
    assert reserves.reserve[-1] == pytest.approx(25 * 0.1 + 20 * (75 / 25 * 1.1 - 1))
    assert 0 < reserves.one_year_error[-1] <= reserves.mack_error[-1]
