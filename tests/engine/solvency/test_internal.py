import json
import math

import pytest
from scipy.stats import norm

from tests.engine.solvency import published
from tests.engine.solvency.insurers import (
    IN_TEN_YEARS,
    LINES,
    RULES,
    assert_refused,
    bare,
    result_of,
)
from tests.year_books import engine_insurer, settings_of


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
        year_settings_csv=settings_of(scenarios=200_000, market_history=260),
    )
    model = result_of(insurer)["internal_model"]
    assert abs(model["scr"] - insurer.standard["life"]) < 3 * model["simulation_error"] < 0.02 * model["scr"]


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


def test_an_adjustment_larger_than_the_loss_is_refused():
    assert_refused("balance", "tax_rate,0.25", "model_lac_tp,-1e9", "absorb more than the whole loss")
