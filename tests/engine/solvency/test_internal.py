import json
import math

import pytest
from scipy.stats import norm

from capital.engine.core.corrections import under_version
from capital.engine.solvency.internal import insurer_units, insurer_what_if
from capital.engine.solvency.model_checks import internal_findings
from tests.engine.solvency import published
from tests.engine.solvency.insurers import (
    IN_TEN_YEARS,
    LINES,
    RULES,
    assert_refused,
    bare,
    result_of,
)
from tests.year_books import engine_insurer, settings_of, simulated


@pytest.mark.slow
def test_normal_risks_and_a_gaussian_copula_meet_the_square_root_formula():
    life = RULES.correlations.life
    correlations = "risk,other,correlation\n"
    for risk, row in zip(life.risks, life.matrix, strict=True):
        for other, correlation in zip(life.risks, row, strict=True):
            correlations += f"{risk},{other},{correlation}\n"
    insurer = bare(
        liabilities_csv=f"line,date,amount,mortality,longevity,lapse,expense\nLife,{IN_TEN_YEARS},900,60,90,120,30",
        correlations_csv=correlations,
        year_settings_csv=settings_of(scenarios=200_000, market_history=260, ageing="no"),
    )
    model = result_of(insurer)["internal_model"]
    assert abs(model["scr"] - insurer.standard["life"]) < 3 * model["simulation_error"] < 0.02 * model["scr"]


@pytest.mark.slow
def test_reserve_risk_is_lognormal_with_the_triangles_one_year_error():
    header, *rows = published.MERZ_WUTHRICH.splitlines()
    insurer = bare(
        lines_csv=f"{LINES}\nM,other_motor,0,0,0,,",
        triangles_csv="\n".join([f"line,{header}", *(f"M,{row}" for row in rows)]),
        year_settings_csv=settings_of(scenarios=100_000),
    )
    sigma = math.sqrt(math.log1p((81_080.55 / 2_237_826.11) ** 2))
    expected = 2_237_826.11 * math.expm1(sigma * norm.ppf(0.995) - sigma**2 / 2)
    assert result_of(insurer)["internal_model"]["scr"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("own_line", [None, "unit,basis,revenue,costs\nUnderwriting / M,planned,1000,0"])
def test_a_lines_income_is_after_its_expected_claims(own_line):
    insurer = bare(
        lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,0,",
        business_risks_csv="unit,distribution,deviation\nUnderwriting/M/Sales,normal,1",
        performance_csv=own_line,
    )
    model = result_of(insurer)["internal_model"]
    assert model["performance"][0]["income"] == pytest.approx(0.75 * 300, rel=0.02)
    assert model["lines"][0]["net"] == model["lines"][0]["gross"] > 150


@pytest.fixture(scope="module")
def model():
    """The whole test insurer's internal model, as a statement would store it."""
    result = json.loads(json.dumps(result_of(engine_insurer()), allow_nan=False))
    return result["internal_model"]


@pytest.mark.slow
def test_deferred_taxes_absorb_no_more_than_their_limit(model):
    assert model["scr"] == pytest.approx(model["var"] - 400_000)


def test_the_shares_of_the_risks_add_up(model):
    assert sum(risk["share"] for risk in model["risks"]) == pytest.approx(model["var"])


def test_the_shares_of_the_units_add_up(model):
    assert sum(node["share"] for node in model["nodes"] if node["kind"] == "portfolio") == pytest.approx(model["var"])


def test_the_groups_hold_every_risk_undiversified(model):
    undiversified = sum(group["total"] for group in model["groups"].values())
    assert undiversified == pytest.approx(sum(risk["alone"] for risk in model["risks"]))
    assert undiversified > model["var"]


def test_the_year_that_sets_the_scr_is_marked(model):
    assert [(year["rank"], year["total"]) for year in model["around"] if year["is_scr"]] == [(21, model["var"])]


def test_reinsurance_lowers_each_lines_loss(model):
    assert all(line["net"] < line["gross"] for line in model["lines"])


@pytest.mark.slow
def test_an_adjustment_larger_than_the_loss_is_refused():
    assert_refused("balance", "tax_rate,0.25", "model_lac_tp,-1e9", "absorb more than the whole loss")


def two_lines(loss_ratio):
    """Neither line's claims vary. A's premium of 1,000 has expenses of 300, and B is planned to make 500."""
    header = "line,segment,premium,expense_ratio,loss_ratio,loss_variation,reserve"
    return bare(lines_csv=f"{header}\nA,other_motor,1000,0.3,{loss_ratio},0,0\nB,fire_property,1000,0,0.5,0,0")


@pytest.mark.parametrize(("loss_ratio", "scr"), [(1.0, 300), (0.6, 0)])
def test_a_planned_loss_counts_in_the_scr_and_a_planned_profit_does_not(loss_ratio, scr):
    model = result_of(two_lines(loss_ratio))["internal_model"]
    assert model["scr"] == pytest.approx(scr, abs=1e-9)
    assert [model["lines"][0][basis] for basis in ("gross", "net")] == pytest.approx([scr, scr], abs=1e-9)


def test_a_planned_loss_is_charged_to_income_once():
    line = next(line for line in result_of(two_lines(1.0))["internal_model"]["performance"] if "A" in line["path"])
    assert line["income"] == pytest.approx(-300 * 0.75)


def test_the_first_engine_leaves_a_planned_loss_out():
    with under_version("1"):
        assert result_of(two_lines(1.0))["internal_model"]["scr"] == pytest.approx(0, abs=1e-9)


def test_a_what_if_scales_a_lines_part_of_the_scr():
    insurer = two_lines(1.0)
    units = insurer_units(insurer.year, simulated(insurer.year), insurer.inputs.lines)
    assert insurer_what_if(units, {"add_on": 5}, insurer.settings, "A", 2)["scr"] == pytest.approx(605)


def test_an_insurer_has_shapley_and_marginal_allocations_with_errors(model):
    risks = model["allocations"]["risks"]
    assert sum(risk["shapley"] for risk in risks) == pytest.approx(model["var"])
    assert 0 < sum(risk["marginal"] for risk in risks) < model["var"]
    assert all(risk["errors"]["shapley"] > 0 for risk in risks)


@pytest.mark.slow
@pytest.mark.parametrize(("volatility", "is_flagged"), [(0.07, True), (0.2, False)])
def test_a_risk_far_below_the_formulas_charge_is_a_warning(model, volatility, is_flagged):
    insurer = engine_insurer(volatilities_csv=f"factor,volatility\nequity,{volatility}")
    subjects = {finding.subject for finding in internal_findings(insurer.year, model, insurer.standard)}
    assert ("equity" in subjects) == is_flagged
