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
