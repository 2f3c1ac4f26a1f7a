import math

import pytest

from capital.engine.core.errors import InputError
from tests.engine.solvency.insurers import bare, bond, findings_of, on_the_formula, result_of, spot

PLAN = "year,profit,dividends,premium_growth\n1,100,30,0.1\n2,50,,0.3\n3,-20,,\n"
STEADY = "year,profit\n1,0\n2,0\n3,0\n"
MOTOR = "line,segment,premium,reserve\nM,other_motor,1000,0"


def paths_of(insurer):
    return {path["name"]: path["years"] for path in result_of(insurer)["projection"]}


def test_the_plan_moves_own_funds_and_the_scr():
    years = paths_of(on_the_formula(lines_csv=MOTOR, business_plan_csv=PLAN))["As planned"]
    # The charges are 24% and 3% of the premium, and 3% of any growth beyond a fifth.
    scrs = [270, 297, 0.27 * 1430 + 0.03 * 110, 0.27 * 1430]
    assert [year["scr"] for year in years] == pytest.approx(scrs)
    assert [year["eligible"] for year in years] == pytest.approx([1000, 1070, 1120, 1100])
    assert years[3]["scr_ratio"] == pytest.approx(1100 / scrs[3])


def test_a_stress_strikes_in_its_year_and_lasts():
    stresses = "name,year,equity_fall,other_loss\nCrash,2,0.5,10"
    years = paths_of(on_the_formula(spot("SHARE", 400), business_plan_csv=STEADY, plan_stresses_csv=stresses))["Crash"]
    assert [year["eligible"] for year in years] == pytest.approx([1000, 1000, 790, 790])
    assert [year["scr"] for year in years] == pytest.approx([204, 204, 102, 102])


def test_wider_spreads_cost_a_bond_that_has_no_spread_factor():
    stresses = "name,spread_change\nWider,0.01"
    years = paths_of(on_the_formula(bond(1000), business_plan_csv=STEADY, plan_stresses_csv=stresses))["Wider"]
    assert years[1]["stress_loss"] == pytest.approx(-1000 / 1.03**10 * math.expm1(-0.1 / 1.03))


def test_the_usual_stresses_apply_where_the_firm_gives_none():
    years = paths_of(on_the_formula(lines_csv=MOTOR, business_plan_csv=PLAN))["Bad claims year"]
    assert years[1]["stress_loss"] == pytest.approx(110)


def test_an_approved_models_scr_moves_with_the_formulas():
    lines = "line,segment,premium,loss_ratio,loss_variation\nM,other_motor,1000,0.7,0.1"
    result = result_of(bare(lines_csv=lines, business_plan_csv=PLAN))
    assert result["projection"][0]["years"][1]["scr"] == pytest.approx(1.1 * result["internal_model"]["scr"])


def test_a_plan_that_does_not_cover_its_scr_is_a_warning():
    assert "plan_breaches_scr" in findings_of(
        on_the_formula(lines_csv=MOTOR, business_plan_csv=PLAN.replace("-20", "-900"))
    )
    assert "plan_breaches_scr" not in findings_of(on_the_formula(lines_csv=MOTOR, business_plan_csv=PLAN))


def test_a_plan_with_a_year_missing_is_refused():
    with pytest.raises(InputError, match="each year from 1 to 3"):
        on_the_formula(lines_csv=MOTOR, business_plan_csv="year,profit\n1,0\n3,0")
