import json
import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from capital.engine.core.errors import InputError
from capital.engine.solvency.rules import aggregate
from tests import books
from tests.engine.solvency import published
from tests.year_books import INSURER_TABLES, engine_insurer, settings_of, simulated

BALANCE = "item,amount\ntier1,1000\nmcr_floor,10\nsymmetric_adjustment,0.02\n"
LINES = "line,segment,premium,loss_ratio,loss_variation,reserve,reserve_variation"
TREATIES = "line,kind,counterparty,share,retention,limit,premium\n"
IN_TWO_YEARS, IN_TEN_YEARS = "2020-12-27", "2028-12-25"
FACTORS = """\
factor,kind,currency,tenor,unit
EUR_5Y,{kind},EUR,5Y,decimal
USD_5Y,zero_rate,USD,5Y,decimal
RISKY,spread,EUR,,decimal
SHARE,equity,EUR,,
OIL,commodity,EUR,,
OFFICE,property,EUR,,
EURUSD,fx,,,
GBPUSD,fx,,,
EURDKK,fx,,,
"""
# The euro's rate is 3%, annually compounded.
LEVELS = {"EUR_5Y": math.log(1.03), "USD_5Y": 0, "RISKY": math.log(1.08 / 1.03), "SHARE": 1, "OIL": 1, "OFFICE": 1}
LEVELS |= {"EURUSD": 1, "GBPUSD": 1, "EURDKK": 1}


def bare(*positions, balance="", kind="zero_rate", day=books.DAY, **tables):
    """An insurer with only what a test gives it, in a market that stands still."""
    days = pd.bdate_range(end=day, periods=300).date
    files = dict.fromkeys(name for name in INSURER_TABLES if name not in ("book_toml", "year_settings_csv")) | {
        "factors_csv": FACTORS.format(kind=kind),
        "market_csv": books.csv(pd.DataFrame({"date": days} | LEVELS)),
        "portfolios_csv": books.PORTFOLIOS,
        "positions_csv": books.positions_of(*positions) if positions else None,
        "balance_csv": BALANCE + balance,
        "year_settings_csv": settings_of(scenarios=2000, market_history=260),
    }
    return engine_insurer(day, **files | tables)


def module(insurer, name="market"):
    return insurer.standard["modules"][name]


def report(insurer):
    result, findings = insurer.report(simulated(insurer.year))
    return result, {each.code: each.message for each in findings}


def spot(underlying, quantity, **more):
    return {"type": "spot", "underlying": underlying, "quantity": quantity} | more


def cash(quantity, currency="EUR", **more):
    return {"type": "cash", "currency": currency, "quantity": quantity} | more


def bond(quantity, maturity=IN_TEN_YEARS, **more):
    return {"type": "bond", "currency": "EUR", "quantity": quantity, "maturity": maturity, "coupon": 0} | more


def test_rates_move_assets_and_liabilities_and_the_larger_loss_picks_the_matrix():
    liabilities = f"line,date,amount\nPensions,{IN_TEN_YEARS},900"
    market = module(bare(bond(1000, IN_TWO_YEARS), spot("OFFICE", 100), liabilities_csv=liabilities))

    def worth(short, long):
        return 1000 / (1 + short) ** 2 - 900 / (1 + long) ** 10

    down = worth(0.03, 0.03) - worth(0.03 * 0.35, 0.03 * 0.69)
    assert (market["interest_down"], market["interest_up"], market["binds"]) == (pytest.approx(down), 0, "down")
    assert market["total"] == pytest.approx(aggregate(market, bare(cash(1)).rules, "market_down"))
    assets_alone = module(bare(bond(1000)))
    assert (assets_alone["interest"], assets_alone["binds"]) == (
        pytest.approx(1000 / 1.03**10 - 1000 / 1.0426**10),
        "up",
    )


def test_a_par_curve_is_shocked_on_its_zero_rates():
    rate = LEVELS["EUR_5Y"]
    expected = 1000 / (1 + rate) ** 10 - 1000 / (1 + 1.42 * rate) ** 10
    assert module(bare(bond(1000), kind="par_yield"))["interest_up"] == pytest.approx(expected)


def test_the_review_applies_from_its_day_with_a_finding():
    insurer = bare(bond(1000, "2037-01-29"), day=date(2027, 2, 1))
    assert module(insurer)["interest_up"] == pytest.approx(1000 / 1.03**10 - 1000 / (1.039 + 0.0105) ** 10)
    assert "unconfirmed_parameters" in report(insurer)[1]


def test_equity_types_take_their_shocks_and_the_symmetric_adjustment():
    holdings = [spot("SHARE", 100, equity_type=name) for name in ("type1", "strategic", "infrastructure")]
    market = module(bare(*holdings, spot("OIL", 100), spot("OFFICE", 200)))
    first, rest = 41 + 22, 30 + 0.77 * 2 + 51
    assert market["equity"] == pytest.approx(math.sqrt(first**2 + 1.5 * first * rest + rest**2))
    assert market["property"] == pytest.approx(50)


def test_the_spread_charge_uses_the_modified_duration_at_the_bonds_own_yield():
    charge = module(bare(bond(1000, rating="BB", spread="RISKY")))["spread"]
    assert charge == pytest.approx(1000 / 1.08**10 * (0.225 + 0.025 * (10 / 1.08 - 5)))


def test_a_floating_note_has_the_spread_duration_of_a_par_bond():
    terms = {"maturity": "2022-12-28", "rating": "BBB", "frequency": 1}
    floating = {"type": "frn", "currency": "EUR", "quantity": 1000, "fixing": 3} | terms
    expected = 1000 * 0.025 * (1 - 1.03**-4) / 0.03
    charges = [module(bare(each))["spread"] for each in (floating, bond(1000, coupon=3, **terms))]
    assert charges == pytest.approx([expected] * 2, rel=0.003)


def test_each_currency_is_charged_its_worse_direction_and_a_peg_less():
    market = module(bare(cash(100, "USD"), cash(-40, "GBP"), cash(1000, "DKK"), cash(500)))
    assert market["currency"] == pytest.approx(25 + 10 + 3.9)


def test_concentration_merges_names_and_leaves_cash_out_of_the_assets():
    positions = [spot("SHARE", 50, issuer="Acme", rating="A"), spot("SHARE", 50, issuer="ACME", rating="BBB")]
    positions += [spot("SHARE", 40, issuer="Other"), spot("OFFICE", 300), spot("OIL", 60), cash(9999)]
    positions.append(bond(500 * 1.03**10, issuer="State", sector="eea_sovereign"))
    expected = math.hypot(0.27 * (100 - 15), 0.73 * (40 - 15), 0.12 * (300 - 100))
    assert module(bare(*positions))["concentration"] == pytest.approx(expected)


def test_counterparties_get_their_probability_and_loss_given_default():
    table = """\
name,rating,solvency_ratio,category,recoverables,risk_mitigation,collateral,pledged
A,AA,,,100,40,10,
B,,1.625,,100,,,yes
C,,1.0,mcr_breach,100,,,
D,,,bank,,,,
"""
    names = bare(cash(30, issuer="d"), cash(20, issuer="E", rating="A"), counterparties_csv=table).counterparties
    expected = [(0.0001, 50), (0.00075, 90), (0.042, 50), (0.005, 30), (0.0005, 20)]
    np.testing.assert_allclose([(each.pd, each.lgd) for each in names], expected)


def test_the_worked_premium_and_reserve_charge():
    lines = f"{LINES}\nM,motor_liability,100,0.7,0.1,150,0.1\nF,fire_property,80,0.7,0.1,40,0.1"
    insurer = bare(lines_csv=lines + "\nH,medical_expense,100,0.7,0.1,0,", balance="health_lapse,8")
    deviations = [module(insurer, "segments")[name]["deviation"] for name in ("motor_liability", "fire_property")]
    assert deviations == pytest.approx([18.821530, 7.917980])
    assert (insurer.standard["non_life"], insurer.standard["health"]) == pytest.approx((66.506600, 17))


def test_volumes_are_net_for_the_scr_and_mcr_and_gross_for_operational_risk():
    insurer = bare(
        lines_csv=f"{LINES},last_premium,future_premium,premium_provision\nM,other_motor,100,0.7,0.1,150,0.1,120,10,50",
        treaties_csv=TREATIES + "M,quota_share,Re,0.4,,,\nM,excess_of_loss,Re,1,5,,20",
        counterparties_csv="name\nRe",
    )
    segment = module(insurer, "segments")["other_motor"]
    assert (segment["premium"], segment["reserve"]) == pytest.approx((66, 90))
    assert insurer.standard["operational"] == pytest.approx(0.03 * 200)
    assert report(insurer)[0]["mcr"]["non_life"] == pytest.approx(0.075 * (120 + 60))


@pytest.mark.parametrize(
    ("items", "charge"),
    [
        ("life_premium,200\nlife_premium_previous,100", 0.04 * (200 + 80)),
        ("other_life_provisions,1000\ngross_life_provisions,2000", 9),
        ("life_premium,9000\nunit_linked_expenses,8", 0.3 * 140 + 2),
    ],
)
def test_operational_risk_intangibles_tax_and_add_on(items, charge):
    balance = f"life_lapse,100\nintangible_assets,50\ntax_rate,0.2\ndeferred_tax_limit,99\nadd_on,7\n{items}"
    standard = bare(cash(-1), balance=balance).standard
    assert (standard["operational"], standard["scr"]) == pytest.approx((charge, 0.8 * (140 + charge) + 7))


def test_normal_risks_and_a_gaussian_copula_meet_the_square_root_formula():
    table = bare(cash(1)).rules["correlations"]["life"]
    pairs = (
        f"{risk},{other},{table['matrix'][row][column]}\n"
        for row, risk in enumerate(table["risks"])
        for column, other in enumerate(table["risks"])
    )
    insurer = bare(
        liabilities_csv=f"line,date,amount,mortality,longevity,lapse,expense\nLife,{IN_TEN_YEARS},900,60,90,120,30",
        correlations_csv="risk,other,correlation\n" + "".join(pairs),
        year_settings_csv=settings_of(scenarios=200_000, market_history=260),
    )
    model = report(insurer)[0]["internal_model"]
    assert module(insurer, "life")["lapse"] == pytest.approx(120 / 1.03**10)
    assert abs(model["scr"] - insurer.standard["life"]) < 3 * model["simulation_error"] < 0.02 * model["scr"]


def test_treaties_recover_each_claim_before_the_quota_share():
    insurer = bare(
        lines_csv="line,segment,premium,loss_ratio,loss_variation,large_frequency,large_minimum,large_alpha,large_limit\n"
        "M,other_motor,1000,0.5,0,2,100,2,100",
        treaties_csv=TREATIES + "M,quota_share,Re,0.25,,,\nM,excess_of_loss,Re,1,20,30,\nM,excess_of_loss,Re,0.5,50,,",
        counterparties_csv="name\nRe",
    )
    assert insurer.lines[0].net_of_layers(np.array([10, 40, 200]), "excess_of_loss").tolist() == [10, 20, 95]
    net, gross = insurer.year.simulate(0)["premium/M"]
    claims = (gross - 500) / 100
    assert claims.mean() == pytest.approx(2, abs=0.1)
    assert net == pytest.approx(0.75 * (500 + 45 * claims))


def test_reserve_risk_is_lognormal_with_the_triangles_one_year_error():
    header, *rows = published.MERZ_WUTHRICH.splitlines()
    insurer = bare(
        lines_csv=f"{LINES}\nM,other_motor,0,0,0,,",
        triangles_csv="\n".join([f"line,{header}", *(f"M,{row}" for row in rows)]),
        year_settings_csv=settings_of(scenarios=100_000),
    )
    sigma = math.sqrt(math.log1p((81_080.55 / 2_237_826.11) ** 2))
    expected = 2_237_826.11 * math.expm1(sigma * norm.ppf(0.995) - sigma**2 / 2)
    assert report(insurer)[0]["internal_model"]["scr"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("own_line", [None, "unit,basis,revenue,costs\nUnderwriting / M,planned,1000,0"])
def test_a_lines_income_is_after_its_expected_claims(own_line):
    insurer = bare(
        lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,0,",
        business_risks_csv="unit,distribution,deviation\nUnderwriting/M/Sales,normal,1",
        performance_csv=own_line,
    )
    model = report(insurer)[0]["internal_model"]
    assert model["performance"][0]["income"] == pytest.approx(0.75 * 300, rel=0.02)
    assert model["lines"][0]["net"] == model["lines"][0]["gross"] > 150


def test_the_whole_report_is_consistent():
    result = json.loads(json.dumps(report(engine_insurer())[0], allow_nan=False))
    model = result["internal_model"]
    assert model["scr"] == pytest.approx(model["var"] - 400_000)
    assert sum(row["share"] for row in model["risks"]) == pytest.approx(model["var"])
    assert sum(row["share"] for row in model["nodes"] if row["kind"] == "portfolio") == pytest.approx(model["var"])
    undiversified = sum(group["total"] for group in model["groups"].values())
    assert undiversified == pytest.approx(sum(row["alone"] for row in model["risks"])) and undiversified > model["var"]
    assert [(row["rank"], row["total"]) for row in model["around"] if row["is_scr"]] == [(21, model["var"])]
    assert all(line["net"] < line["gross"] for line in model["lines"])


def test_sensitivities_move_own_funds_and_the_ratio():
    insurer = bare(spot("SHARE", 400), bond(1000, spread="RISKY"), lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,0,")
    result, value = report(insurer)[0], 1000 / 1.08**10
    changes = [value * math.expm1(-0.05), value * math.expm1(0.05), -100, value * math.expm1(-0.05)]
    assert [row["own_funds"] for row in result["sensitivities"]] == pytest.approx(changes)
    assert result["sensitivities"][2]["ratio"] == pytest.approx(900 / result["internal_model"]["scr"])


@pytest.mark.parametrize(
    ("add_on", "codes"),
    [(700, set()), (900, {"low_ratio"}), (1004, {"low_ratio", "scr_breached", "formula_scr_breached"})],
)
def test_low_ratios_are_findings(add_on, codes):
    findings = report(bare(spot("OIL", 1), balance=f"add_on,{add_on}"))[1]
    assert {code for code in findings if code.endswith(("ratio", "breached"))} == codes
    assert "100% of" not in findings.get("scr_breached", "")


def test_what_is_absent_or_unmodelled_is_named():
    findings = report(
        bare(
            bond(100, rating="A"),
            lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,,",
            treaties_csv=TREATIES + "M,quota_share,Re,0.25,,,",
            counterparties_csv="name,recoverables\nRe,0",
            balance="life_disability,5",
        )
    )[1]
    for name in ("non_life_catastrophe", "the life provisions", "the reserve of M", "risk_mitigation of Re"):
        assert name in findings["absent_input"]
    assert "recoverables" not in findings["absent_input"]
    assert "operational, life disability, the spread of position P0" in findings["unmodelled_risk"]
    assert {"own_funds_not_held", "no_liabilities", "no_issuer"} <= findings.keys()


REFUSALS = [
    ("triangles", "2750000,", ",", "Motor is ragged: origin 2015, development 2 is missing"),
    ("triangles", "1850000,,", "1850000,5,", "origin 2018, development 2 lies past the last diagonal"),
    ("triangles", "Motor,2014", "Motor,2012", "evenly spaced"),
    ("triangles", "Motor", "Moto", "'Moto' is not a known line"),
    ("positions", ",A-,", ",A*,", "position B2 of Bonds: 'A\\*' is not a rating"),
    ("positions", "type1", "type3", "position S1 of Shares: equity_type 'type3'"),
    ("positions", "5000000,EUR", "5000000,GBP", "no GBP curve"),
    ("counterparties", ",AA,", ",good,", "Alpine Re: 'good' is not a rating"),
    ("liabilities", "2019-12-31", "2018-12-28", "Motor on 2018-12-28 is not after"),
    ("balance", "symmetric_adjustment,-0.0634\n", "", "needs the item symmetric_adjustment"),
    ("balance", "-0.0634", "-6.34", "from -0.1 to 0.1"),
    ("balance", "mcr_floor,500000\n", "", "mcr_floor is missing"),
    ("balance", "tax_rate,0.25", "tax_rate,25", "are decimals"),
    ("balance", "tax_rate,0.25", "model_lac_tp,-1e9", "absorb more than the whole loss"),
    ("treaties", "Homes,quota_share,Harbour Re,0.3,,", "Motor,excess_of_loss,Harbour Re,0.3,400000,", "overlap"),
    ("treaties", "0.3,,", "0.3,,5000", "takes no retention, limit or premium"),
    ("treaties", "1,300000", "1,", "needs a retention"),
    ("treaties", "Harbour Re", "Harbor Re", "'Harbor Re' is not a known counterparty"),
    ("lines", "800000,0.1", "800000,", "Homes has a reserve, so it needs"),
    ("lines", "1.4,10000000", "0.9,", "also catastrophe_limit"),
]


@pytest.mark.parametrize(("table", "right", "wrong", "cause"), REFUSALS, ids=[each[3] for each in REFUSALS])
def test_bad_input_is_refused_by_name(table, right, wrong, cause):
    with pytest.raises(InputError, match=cause):
        report(engine_insurer(**{f"{table}_csv": INSURER_TABLES[f"{table}_csv"].replace(right, wrong)}))


def test_a_liability_without_a_curve_is_refused_by_name():
    with pytest.raises(InputError, match=r"Pensions .* there is no GBP curve"):
        bare(liabilities_csv=f"line,date,amount,currency\nPensions,{IN_TEN_YEARS},900,GBP")
