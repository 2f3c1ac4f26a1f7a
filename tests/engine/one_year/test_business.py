import pytest

from tests.engine.one_year.firms import assert_refused, losses_of


@pytest.mark.parametrize("distribution", ["normal", "student", "lognormal"])
def test_business_risk_has_its_deviation_and_no_mean(distribution):
    losses = losses_of(business_risks_csv=f"unit,distribution,deviation\nA,{distribution},10")[0]
    assert (losses.mean(), losses.std()) == pytest.approx((0, 10), abs=0.2)


def test_a_student_distribution_without_a_variance_is_refused():
    assert_refused("over 2 degrees of freedom", business_risks_csv="unit,distribution,deviation,shape\nA,student,1,2")
