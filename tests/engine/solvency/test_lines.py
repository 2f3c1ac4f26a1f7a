import numpy as np
import pytest

from tests.engine.solvency.insurers import LINES, TREATIES, assert_refused, bare, module, result_of


@pytest.fixture(scope="module")
def reinsured():
    return bare(
        lines_csv=f"{LINES},last_premium,future_premium,premium_provision\nM,other_motor,100,0.7,0.1,150,0.1,120,10,50",
        treaties_csv=TREATIES + "M,quota_share,Re,0.4,,,\nM,excess_of_loss,Re,1,5,,20",
        counterparties_csv="name\nRe",
    )


def test_volumes_are_net_for_the_scr(reinsured):
    segment = module(reinsured, "segments")["other_motor"]
    assert (segment["premium"], segment["reserve"]) == pytest.approx((66, 90))


def test_volumes_are_gross_for_operational_risk(reinsured):
    assert reinsured.standard["operational"] == pytest.approx(0.03 * 200)


def test_volumes_are_net_for_the_mcr(reinsured):
    assert result_of(reinsured)["mcr"]["non_life"] == pytest.approx(0.075 * (120 + 60))


def test_treaties_recover_each_claim_before_the_quota_share():
    insurer = bare(
        lines_csv="line,segment,premium,loss_ratio,loss_variation,large_frequency,large_minimum,large_alpha,large_limit\n"
        "M,other_motor,1000,0.5,0,2,100,2,100",
        treaties_csv=TREATIES + "M,quota_share,Re,0.25,,,\nM,excess_of_loss,Re,1,20,30,\nM,excess_of_loss,Re,0.5,50,,",
        counterparties_csv="name\nRe",
    )
    assert insurer.inputs.lines[0].net_of_layers(np.array([10, 40, 200]), "excess_of_loss").tolist() == [10, 20, 95]
    net, gross = insurer.year.simulate(0)["premium/M"]
    claims = (gross - 500) / 100
    assert claims.mean() == pytest.approx(2, abs=0.1)
    assert net == pytest.approx(0.75 * (500 + 45 * claims))


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("treaties", "Homes,quota_share,Harbour Re,0.3,,", "Motor,excess_of_loss,Harbour Re,0.3,400000,", "overlap"),
        ("treaties", "0.3,,", "0.3,,5000", "takes no retention, limit or premium"),
        ("treaties", "1,300000", "1,", "needs a retention"),
    ],
)
def test_a_wrong_treaty_is_refused(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("triangles", "Motor", "Moto", "'Moto' is not a known line"),
        ("treaties", "Harbour Re", "Harbor Re", "'Harbor Re' is not a known counterparty"),
    ],
)
def test_an_unknown_name_is_refused(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("lines", "800000,0.1", "800000,", "Homes has a reserve, so it needs"),
        ("lines", "1.4,10000000", "0.9,", "also catastrophe_limit"),
    ],
)
def test_a_line_that_cannot_be_simulated_is_refused(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)
