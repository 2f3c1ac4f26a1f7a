import numpy as np
import pytest

from capital.engine.solvency.default import Counterparty, default_charges, loss_variances
from tests.engine.solvency.insurers import (
    RULES,
    bare,
    cash,
    findings_of,
    on_the_formula,
)


def test_counterparties_get_their_probability_and_loss_given_default():
    table = """\
name,rating,solvency_ratio,category,recoverables,risk_mitigation,collateral,pledged
A,AA,,,100,40,10,
B,,1.625,,100,,,yes
C,,1.0,mcr_breach,100,,,
D,,,bank,,,,
"""
    names = bare(cash(30, issuer="d"), cash(20, issuer="E", rating="A"), counterparties_csv=table).inputs.counterparties
    expected = [(0.0001, 50), (0.00075, 90), (0.042, 50), (0.005, 30), (0.0005, 20)]
    np.testing.assert_allclose([(name.pd, name.lgd) for name in names], expected)


def test_the_worked_default_charge():
    names = [Counterparty("", RULES.default.by_step[step], lgd) for step, lgd in ((2, 100), (3, 50), (4, 20))]
    assert loss_variances(names) == pytest.approx((14.250726, 9.453075))
    charges = default_charges(names, 10, 100)
    assert (charges["type1"], charges["type2"]) == pytest.approx((14.605965, 24))
    assert charges["total"] == pytest.approx((14.605965**2 + 1.5 * 14.605965 * 24 + 24**2) ** 0.5)


@pytest.mark.parametrize(("pd", "charge"), [(0, 0), (0.0024, 14.679291), (0.012, 54.442630), (0.042, 100)])
def test_one_counterparty_is_charged_three_deviations_or_five_or_all(pd, charge):
    assert default_charges([Counterparty("", pd, 100)], 0, 0)["type1"] == pytest.approx(charge)


@pytest.mark.slow
def test_cash_at_an_unrated_bank_is_a_warning():
    assert "4.2%" in findings_of(on_the_formula(cash(100, issuer="Bank")))["unrated_bank"]


@pytest.mark.slow
def test_a_bank_that_is_rated_or_described_is_no_warning():
    deposits = [cash(100, issuer="bank"), cash(100, issuer="Other", rating="A")]
    assert "unrated_bank" not in findings_of(on_the_formula(*deposits, counterparties_csv="name,category\nBank,bank"))


def test_a_counterparty_that_nothing_is_said_of_is_a_warning():
    assert "Re" in findings_of(on_the_formula(counterparties_csv="name,recoverables\nRe,10"))["unrated_counterparty"]
