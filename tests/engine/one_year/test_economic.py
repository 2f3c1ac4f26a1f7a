import json

import pytest

from capital.engine.allocation.allocations import ADDITIVE
from capital.engine.core.errors import InputError
from capital.engine.one_year.economic import what_if
from capital.engine.one_year.unit_losses import unit_losses
from tests.engine.one_year.firms import (
    findings_of,
    loans_and_hedge,
    performance_by_unit,
    result_of,
)
from tests.year_books import engine_year, settings_of, simulated


def scaled(year, unit, scale):
    losses = simulated(year)
    return what_if(unit_losses(year, losses), year.records.get("budgets", []), year.settings, unit, scale)


@pytest.fixture(scope="module", params=["var", "tvar", "xtvar"])
def bank_result(request):
    """A whole bank's result under each measure, as a statement would store it."""
    settings = settings_of(
        scenarios=4000, market_history=500, confidence=0.99, measure=request.param, expected_loss="include"
    )
    return json.loads(json.dumps(result_of(engine_year(year_settings_csv=settings)), allow_nan=False))


@pytest.mark.slow
def test_the_entity_is_allocated_the_chosen_measure(bank_result):
    measure = bank_result["settings"]["measure"]
    assert bank_result["nodes"][0]["capital"] == pytest.approx(bank_result["total"][measure])


def test_allocations_add_up_at_every_node(bank_result):
    nodes = bank_result["nodes"]
    parents = [node for node in nodes if node["kind"] != "portfolio"]
    for parent in parents:
        children = [node for node in nodes[1:] if node["path"][:-1] == parent["path"]]
        for name in ADDITIVE:
            assert sum(child[name] for child in children) == pytest.approx(parent[name])


def test_only_the_allocations_that_do_not_add_up_leave_something_over(bank_result):
    for left_over in (*bank_result["unallocated"], bank_result["unallocated_by_risk"]):
        assert [left_over[name] for name in ADDITIVE] == pytest.approx([0] * len(ADDITIVE), abs=1e-5)
        assert left_over["undiversified"] < 0 < left_over["marginal"]


def test_the_histogram_holds_every_year(bank_result):
    assert sum(bank_result["histogram"]["counts"]) == 4000


@pytest.mark.parametrize(("expected_loss", "capital"), [("exclude", 72), ("include", 80)])
def test_capital_covers_expected_loss_only_if_asked(expected_loss, capital):
    total = result_of(loans_and_hedge(expected_loss=expected_loss))["total"]
    assert (total["capital"], total["mean"], total["xtvar"]) == pytest.approx((capital, 8, 72))


def test_an_allocation_of_another_measure_is_a_finding():
    assert "other_total" in findings_of(loans_and_hedge(expected_loss="include", allocation="co_xtvar"))
    assert "other_total" not in findings_of(loans_and_hedge(allocation="shapley"))


@pytest.mark.parametrize(("unit", "scale", "capital", "costs"), [("Hedge", 0, 90, 20), ("Loans", 2, 162, 43)])
def test_a_what_if_scales_losses_revenue_and_costs(unit, scale, capital, costs):
    after = scaled(loans_and_hedge(), unit, scale)
    assert (after["total"]["capital"], performance_by_unit(after)[""]["costs"]) == pytest.approx((capital, costs))
    assert after["unsplit"] == []


@pytest.mark.parametrize("allocation", ["co_var", "shapley"])
def test_a_what_if_that_changes_nothing_keeps_the_entitys_figures(allocation):
    year = engine_year(year_settings_csv=settings_of(scenarios=2000, market_history=500, allocation=allocation))
    before = result_of(year)
    after = scaled(year, "Banking", 1)
    assert after["total"] == before["total"]
    assert performance_by_unit(after)[""]["raroc"] == pytest.approx(performance_by_unit(before)[""]["raroc"])


ONLY_LOANS_SPLIT_OUT = {"performance_csv": "unit,basis,revenue,costs\nBank,planned,60,25\nBank/Loans,planned,50,20"}


def test_a_what_if_takes_a_units_revenue_out_of_the_line_above():
    after = scaled(loans_and_hedge(ONLY_LOANS_SPLIT_OUT), "Loans", 0)
    bank = performance_by_unit(after)["Bank"]
    assert (bank["revenue"], bank["costs"]) == (10, 5)
    assert after["unsplit"] == []


def test_a_what_if_gives_no_raroc_where_the_units_revenue_is_unknown():
    after = scaled(loans_and_hedge(ONLY_LOANS_SPLIT_OUT), "Hedge", 0)
    assert after["unsplit"] == ["Bank"]
    assert [name for name, line in performance_by_unit(after).items() if line["raroc"] is None] == ["", "Bank"]


@pytest.mark.parametrize(("unit", "scale", "cause"), [("Lons", 1, "'Lons' is not one unit"), ("Loans", -1, "zero or")])
def test_a_bad_what_if_is_refused(unit, scale, cause):
    with pytest.raises(InputError, match=cause):
        scaled(loans_and_hedge(), unit, scale)
