import numpy as np
import pytest

from tests.engine.solvency import published
from tests.engine.solvency.insurers import REVIEWED, RULES
from tests.engine.solvency.published import ROUNDING, each_row


@each_row(published.SUB_MODULES)
def test_published_sub_modules(row):
    correlations = getattr(RULES.correlations, row["matrix"])
    charges = dict(zip(correlations.risks, map(float, row["charges"].split()), strict=True))
    assert correlations.aggregate(charges) == pytest.approx(row["total"], abs=ROUNDING)


def test_the_review_lowers_the_correlation_of_falling_rates_and_spreads():
    charges = {"interest": 3, "spread": 4}
    assert RULES.correlations.market_down.aggregate(charges) ** 2 == pytest.approx(37)
    assert REVIEWED.correlations.market_down.aggregate(charges) ** 2 == pytest.approx(31)


def test_only_the_review_has_unconfirmed_parameters():
    assert REVIEWED.unconfirmed
    assert not RULES.unconfirmed


@pytest.mark.parametrize("rules", [RULES, REVIEWED], ids=["current", "reviewed"])
def test_every_matrix_is_symmetric_and_positive_definite(rules):
    for table in rules.correlations:
        matrix = np.array(table.matrix)
        assert (matrix == matrix.T).all()
        assert matrix.trace() == len(table.risks)
        assert np.linalg.eigvalsh(matrix)[0] > 0
