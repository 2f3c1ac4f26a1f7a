import pytest

from tests.engine.solvency.insurers import LINES, TREATIES, bare, bond, findings_of, spot


@pytest.mark.parametrize(
    ("add_on", "codes"),
    [(700, set()), (900, {"low_ratio"}), (1004, {"low_ratio", "scr_breached", "formula_scr_breached"})],
)
def test_low_ratios_are_findings(add_on, codes):
    findings = findings_of(bare(spot("OIL", 1), balance=f"add_on,{add_on}"))
    assert {code for code in findings if code.endswith(("ratio", "breached"))} == codes
    assert "100% of" not in findings.get("scr_breached", "")


@pytest.fixture(scope="module")
def findings_with_gaps():
    insurer = bare(
        bond(100, rating="A"),
        lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,,",
        treaties_csv=TREATIES + "M,quota_share,Re,0.25,,,",
        counterparties_csv="name,recoverables\nRe,0",
        balance="life_disability,5",
    )
    return findings_of(insurer)


@pytest.mark.parametrize(
    "name", ["non_life_catastrophe", "the life provisions", "the reserve of M", "risk_mitigation of Re"]
)
def test_an_absent_input_is_named(findings_with_gaps, name):
    assert name in findings_with_gaps["absent_input"]


def test_a_written_zero_is_not_absent(findings_with_gaps):
    assert "recoverables" not in findings_with_gaps["absent_input"]


def test_risks_that_the_model_lacks_are_named(findings_with_gaps):
    assert "operational, life disability, the spread of position P0" in findings_with_gaps["unmodelled_risk"]


@pytest.mark.parametrize("code", ["own_funds_not_held", "no_liabilities", "no_issuer"])
def test_a_gap_in_the_balance_sheet_is_a_finding(findings_with_gaps, code):
    assert code in findings_with_gaps
