import pytest

from tests.engine.solvency.insurers import IN_TEN_YEARS, LINES, bare, module


def test_the_worked_premium_and_reserve_charge():
    lines = f"{LINES}\nM,motor_liability,100,0.7,0.1,150,0.1\nF,fire_property,80,0.7,0.1,40,0.1"
    insurer = bare(lines_csv=lines + "\nH,medical_expense,100,0.7,0.1,0,", balance="health_lapse,8")
    deviations = [module(insurer, "segments")[name]["deviation"] for name in ("motor_liability", "fire_property")]
    assert deviations == pytest.approx([18.821530, 7.917980])
    assert (insurer.standard["non_life"], insurer.standard["health"]) == pytest.approx((66.506600, 17))


def test_a_life_charge_that_is_not_given_is_the_value_of_the_shocked_flows():
    insurer = bare(liabilities_csv=f"line,date,amount,lapse\nLife,{IN_TEN_YEARS},900,120")
    assert module(insurer, "life")["lapse"] == pytest.approx(120 / 1.03**10)
