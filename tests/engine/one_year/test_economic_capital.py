import json

import pytest

from capital.engine.allocation.allocations import ADDITIVE
from capital.engine.core.errors import InputError
from capital.engine.one_year.economic import economic_capital, what_if
from tests.year_books import engine_year, settings_of, simulated, year_of

# One year in ten is bad. Loans then lose 90 more than their mean of 10, and the hedge gains 18 more than its mean.
TABLES = {
    "scenario_losses_csv": "risk,scenario,unit,loss,probability\n"
    "credit,good,Bank/Loans,0,0.9\ncredit,good,Bank/Hedge,0,0.9\n"
    "credit,bad,Bank/Loans,100,0.1\ncredit,bad,Bank/Hedge,-20,0.1",
    "performance_csv": "unit,basis,revenue,costs,expected_loss,tax,hurdle\n"
    "Bank/Loans,planned,50,20,,0.3,0.2\nBank/Hedge,planned,0,3,,,\nLoans,realised,45,20,4,,",
    "budgets_csv": "unit,amount\nBank/Loans,80\nBank,80",
}


def small(tables=(), **settings):
    written = settings_of(scenarios=1000, confidence=0.95, return_on_capital=0.02, **settings)
    return year_of(**TABLES | dict(tables), year_settings_csv=written)


def report(year):
    result, findings = economic_capital(year, simulated(year))
    return result, {each.code: each.message for each in findings}


def changed(year, unit, scale):
    losses = simulated(year)
    return what_if(losses.leaves, losses.by_leaf(), year.records, year.settings, unit, scale)


def lines(result, basis="planned"):
    return {"/".join(row["path"]): row for row in result["performance"] if row["basis"] == basis}


@pytest.mark.parametrize("measure", ["var", "tvar", "xtvar"])
def test_allocations_add_up_at_every_level_and_by_risk(measure):
    settings = settings_of(
        scenarios=4000, market_history=500, confidence=0.99, measure=measure, expected_loss="include"
    )
    result = report(engine_year(year_settings_csv=settings))[0]
    nodes = json.loads(json.dumps(result, allow_nan=False))["nodes"]
    assert nodes[0]["capital"] == pytest.approx(result["total"][measure])
    for parent in (node for node in nodes if node["kind"] != "portfolio"):
        children = [node for node in nodes[1:] if node["path"][:-1] == parent["path"]]
        for name in ADDITIVE:
            assert sum(child[name] for child in children) == pytest.approx(parent[name])
    for left in (*result["unallocated"], result["unallocated_by_risk"]):
        assert [left[name] for name in ADDITIVE] == pytest.approx([0] * len(ADDITIVE), abs=1e-5)
        assert left["undiversified"] < 0 < left["marginal"]
    assert sum(result["histogram"]["counts"]) == 4000


@pytest.mark.parametrize(("expected_loss", "capital"), [("exclude", 72), ("include", 80)])
def test_capital_covers_expected_loss_only_if_asked(expected_loss, capital):
    total = report(small(expected_loss=expected_loss))[0]["total"]
    assert (total["capital"], total["mean"], total["xtvar"]) == pytest.approx((capital, 8, 72))


def test_raroc_eva_and_the_ratios_by_hand():
    result = report(small())[0]
    loans, income = lines(result)["Bank/Loans"], (50 - 20 - 10 + 0.02 * 90) * 0.7
    expected = {"capital": 90, "raroc": income / 90, "eva": income - 0.2 * 90, "sharpe": 20 / 30}
    expected |= {"sortino": 20 / (0.1 * 70**2) ** 0.5, "return_over_var": 20 / 90}
    assert {name: loans[name] for name in expected} == pytest.approx(expected)
    assert lines(result, "realised")["Bank/Loans"]["raroc"] == pytest.approx((45 - 20 - 4 + 1.8) * 0.75 / 90)


def test_a_hedge_has_an_eva_and_no_raroc():
    hedge = lines(report(small())[0])["Bank/Hedge"]
    assert hedge["raroc"] is None
    assert (hedge["capital"], hedge["eva"]) == pytest.approx((-18, (-3 + 2 - 0.02 * 18) * 0.75 + 1.8))


def test_income_and_eva_add_up_when_units_have_their_own_rates():
    planned = lines(report(small())[0])
    for name in ("income", "eva"):
        assert planned[""][name] == pytest.approx(planned["Bank/Loans"][name] + planned["Bank/Hedge"][name])
    assert (planned[""]["eva"] > 0) == (planned[""]["raroc"] > planned[""]["hurdle"])


def test_a_sum_that_lacks_a_units_revenue_says_so():
    message = report(small())[1]["partial_performance"]
    assert "realised" in message and message.endswith("of Bank/Hedge.")


def test_budgets_show_use_and_breaches():
    result, findings = report(small())
    assert [row["use"] for row in result["budgets"]] == pytest.approx([72 / 80, 90 / 80])
    assert [row["breached"] for row in result["budgets"]] == [False, True]
    assert findings["budget_breached"].endswith(": Bank/Loans.")


def test_an_allocation_of_another_measure_is_a_finding():
    assert "other_total" in report(small(expected_loss="include", allocation="co_xtvar"))[1]
    assert "other_total" not in report(small(allocation="shapley"))[1]


@pytest.mark.parametrize(("unit", "scale", "capital", "costs"), [("Hedge", 0, 90, 20), ("Loans", 2, 162, 43)])
def test_a_what_if_scales_losses_revenue_and_costs(unit, scale, capital, costs):
    after = changed(small(), unit, scale)
    assert (after["total"]["capital"], lines(after)[""]["costs"]) == pytest.approx((capital, costs))
    assert after["unsplit"] == []


@pytest.mark.parametrize("allocation", ["co_var", "shapley"])
def test_a_what_if_that_changes_nothing_keeps_the_entitys_figures(allocation):
    year = engine_year(year_settings_csv=settings_of(scenarios=2000, market_history=500, allocation=allocation))
    before, after = report(year)[0], changed(year, "Banking", 1)
    assert after["total"] == before["total"]
    assert lines(after)[""]["raroc"] == pytest.approx(lines(before)[""]["raroc"])


def test_a_what_if_takes_a_units_revenue_out_of_the_line_above_or_says_that_it_cannot():
    year = small({"performance_csv": "unit,basis,revenue,costs\nBank,planned,60,25\nBank/Loans,planned,50,20"})
    after = changed(year, "Loans", 0)
    assert (lines(after)["Bank"]["revenue"], lines(after)["Bank"]["costs"], after["unsplit"]) == (10, 5, [])
    after = changed(year, "Hedge", 0)
    assert after["unsplit"] == ["Bank"]
    assert [name for name, line in lines(after).items() if line["raroc"] is None] == ["", "Bank"]


@pytest.mark.parametrize(("unit", "scale", "cause"), [("Lons", 1, "'Lons' is not one unit"), ("Loans", -1, "zero or")])
def test_a_bad_what_if_is_refused(unit, scale, cause):
    with pytest.raises(InputError, match=cause):
        changed(small(), unit, scale)


def test_one_unit_under_two_names_is_refused():
    with pytest.raises(InputError, match="'Loans' and 'Bank/Loans' are the same unit"):
        report(small({"budgets_csv": "unit,amount\nLoans,1\nBank/Loans,2"}))
