import numpy as np
import pytest
from scipy import stats

from tests.engine.one_year.firms import NORMAL_UNITS, assert_refused, correlations, losses_of
from tests.year_books import year_of


def test_the_copula_gives_the_correlations_and_a_named_driver_wins():
    table = correlations("business,business,0.3", "business/A,business/B,-0.5")
    joined = losses_of(business_risks_csv=NORMAL_UNITS, correlations_csv=table)
    assert np.corrcoef(joined)[np.triu_indices(3, 1)] == pytest.approx([-0.5, 0.3, 0.3], abs=0.01)


@pytest.mark.slow
def test_the_copula_leaves_each_drivers_own_distribution_as_it_is():
    joined = losses_of(business_risks_csv=NORMAL_UNITS, correlations_csv=correlations("business,business,0.3"))
    assert (np.sort(joined) == np.sort(losses_of(business_risks_csv=NORMAL_UNITS))).all()


@pytest.mark.slow
def test_the_student_copula_has_its_joint_tail():
    tables = {"business_risks_csv": NORMAL_UNITS, "correlations_csv": correlations("business,business,0.3")}
    losses = losses_of(200_000, {"copula": "student", "copula_df": 3}, **tables)[:2]
    both = (losses > np.quantile(losses, 0.98, axis=1, keepdims=True)).all(axis=0).mean()
    expected = stats.multivariate_t(shape=[[1, 0.3], [0.3, 1]], df=3, seed=1).cdf(
        [stats.t.ppf(0.02, 3)] * 2, maxpts=100_000
    )
    assert both == pytest.approx(expected, rel=0.1)


def test_perfect_correlation_is_possible():
    losses = losses_of(2000, business_risks_csv=NORMAL_UNITS, correlations_csv=correlations("business,business,1"))
    assert (np.argsort(losses) == np.argsort(losses[0])).all()


def test_correlations_that_are_missing_or_unused_are_findings():
    year = year_of(business_risks_csv=NORMAL_UNITS, correlations_csv=correlations("busines,business,0.3"))
    assert {finding.code: finding.message.rpartition(": ")[2] for finding in year.findings} == {
        "unstated_correlation": "business and business.",
        "unused_correlation": "busines.",
    }


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["business,business,-0.6"], "not positive semidefinite.*business/A, business/B"),
        (["a,b,0.2", "b,a,0.3"], "b and a have two different correlations"),
        (["a,b,1.2"], "must be from -1 to 1"),
        (["business/A,business,0.1", "business/B,business,0.2"], "Two correlations apply"),
    ],
)
def test_correlations_that_cannot_hold_are_refused(rows, cause):
    assert_refused(cause, correlations_csv=correlations(*rows))
