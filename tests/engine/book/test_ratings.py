import pytest

from capital.engine.book.ratings import quality_step
from tests.engine.solvency.insurers import assert_refused


def test_ratings_become_steps():
    ratings = ("AAA", "Aa3", "A+", "Baa1", "BB-", "B2", "CCC", "3", "NR", None)
    assert [quality_step(rating) for rating in ratings] == [0, 1, 2, 3, 4, 5, 6, 3, None, None]


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("positions", ",A-,", ",A*,", "position B2 of Bonds: 'A\\*' is not a rating"),
        ("counterparties", ",AA,", ",good,", "Alpine Re: 'good' is not a rating"),
    ],
)
def test_an_unknown_rating_is_refused_by_name(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)
