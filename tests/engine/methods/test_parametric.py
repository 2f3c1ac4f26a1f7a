"""The normal, Student and skewed Student methods."""

import numpy as np
import pytest
from arch.univariate import SkewStudent
from scipy import stats

from capital.engine.measures.empirical import expected_shortfall
from tests.engine.methods.tables import FAT_TAILED, measured

TOTAL = FAT_TAILED.sum(axis=0)
TEN_DAY_MEAN = 10 * TOTAL.mean()
TEN_DAY_DEVIATION = TOTAL.std(ddof=1) * 10**0.5


@pytest.mark.parametrize(
    ("model", "peer"),
    [
        ({"method": "normal"}, stats.norm(TEN_DAY_MEAN, TEN_DAY_DEVIATION)),
        ({"method": "variance_covariance"}, stats.norm(TEN_DAY_MEAN, TEN_DAY_DEVIATION)),
        ({"method": "student_t", "df": 5}, stats.t(5, TEN_DAY_MEAN, TEN_DAY_DEVIATION * 0.6**0.5)),
    ],
)
def test_normal_and_student_equal_scipy_over_ten_days(model, peer):
    result = measured(FAT_TAILED, horizon=10, **model)
    quantile = peer.ppf(0.01)
    assert result["var"] == pytest.approx(-quantile)
    assert result["es"] == pytest.approx(-peer.expect(ub=quantile, conditional=True))


@pytest.mark.slow
def test_student_recovers_its_degrees_of_freedom():
    sample = np.random.default_rng(4).standard_t(6, 40_000)
    assert measured(sample, method="student_t")["fit"]["df"] == pytest.approx(6, rel=0.1)


@pytest.mark.slow
def test_skewed_student_recovers_its_shape_and_the_samples_es():
    sample = SkewStudent(seed=4).simulate([7, -0.3])(40_000)
    result = measured(sample, method="skewed_t")
    assert (result["fit"]["df"], result["fit"]["skew"]) == pytest.approx((7, -0.3), rel=0.1)
    assert result["es"] == pytest.approx(expected_shortfall(sample, 0.99), rel=0.04)
