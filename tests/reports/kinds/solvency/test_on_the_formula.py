"""A firm on the standard formula, from its files to a signed report whose pack verifies."""

from datetime import date

import pytest

from capital.engine.core.encoding import decode_arrays, encode_arrays
from capital.engine.core.errors import InputError
from capital.engine.one_year.simulation import Year
from capital.runs.models import YearModel
from reports.demo.formula_insurer import QUARTERS, formula_insurer_files
from reports.kinds.one_year.content import Simulation
from reports.kinds.solvency.periods import scr_by_risk
from reports.kinds.solvency.report import SOLVENCY_REPORT
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import codes, command, join, sign, simulate
from tests.packs import parts_of
from tests.reports.kinds.one_year.statements import reloaded
from tests.spreadsheets import assert_recalculates, named, opened, recalculated
from tests.year_books import engine_insurer, settings_of

SUNDAY = date(2023, 12, 31)
FACTORS = "".join(f"EUR_{years}Y,zero_rate,EUR,{years}Y,decimal,annual\n" for years in (1, 5, 10))
SMALL_FIRM = {
    "book.toml": """\
[entity]
name = "Small Mutual"
currency = "EUR"
calendar = "TARGET"

[files."market/*"]
columns = { Euro = "EUR" }
""",
    "factors.csv": "factor,kind,currency,tenor,unit,compounding\n" + FACTORS,
    "market/curves.csv": """\
Main menu,Euro,Elsewhere
,EUR_31_12_2023_SWP_LLP_20,XX_31_12_2023_GVT_LLP_15
Coupon_freq,1,2
LLP,20,15
UFR,3.45,3.45
1,0.03,0.05
2,0.03,0.05
3,0.03,0.05
4,0.03,0.05
5,0.03,0.05
10,0.03,0.05
""",
    "assets.csv": """\
id,kind,market_value,duration,issuer,rating,sector,equity_type
State bond,bond,9000000,4,Germany,AAA,eea_sovereign,
Shares,equity,100000,,Acme,A,,type1
Account,cash,900000,,House bank,A,,
""",
    "balance.csv": "item,amount\ntier1,6000000\nmcr_floor,100000\nsymmetric_adjustment,0.01\n",
    "liabilities.csv": "line,date,amount\nClaims,2024-12-30,4120000\n",
}


def load(**changed):
    files = SMALL_FIRM | {f"{table}.csv": content for table, content in changed.items()}
    return load_book({name: content.encode() for name, content in files.items()}).entity


def draft(entity, people, day=SUNDAY):
    return simulate(entity, SOLVENCY_REPORT.kind, day, people["preparer"])


@pytest.mark.slow
def test_a_holdings_list_one_curve_and_a_balance_sheet_reach_a_signed_report_that_verifies(
    people, saved, plain_documents
):
    statement = draft(join(load(), people), people)
    result = statement.data["result"]
    assert result["balance_sheet"] == pytest.approx({"assets": 10_000_000, "liabilities": 4_000_000})
    assert result["standard_formula"]["modules"]["market"]["equity"] == pytest.approx(40_000)
    assert [finding for finding in statement.findings() if finding.severity == "warning"] == []

    verified = command("verify", saved(parts_of(reloaded(sign(statement, people, file=True)))))
    assert verified["signer"]
    assert (verified["scr"], verified["scr_model"]) == (result["standard_formula"]["scr"], None)


@pytest.mark.slow
def test_a_declared_hedge_counts_only_once_a_second_person_has_approved_it(people):
    assets = SMALL_FIRM["assets.csv"] + "Short,equity,-100000,,,,,type1\n"
    entity = join(load(assets=assets), people)
    unhedged = draft(entity, people).headline["scr"]

    load(assets=assets, hedges="name,position,offsets_others,reason\nProxy,Short,yes,Study of 2023\n")
    waiting = draft(entity, people)
    assert waiting.headline["scr"] == unhedged
    assert "model_change_waits" in codes(waiting)

    proposal = YearModel.objects.filter(entity=entity).latest("pk")
    assert "Study of 2023" in dict(proposal.describe())["Hedge Proxy"]
    sign(proposal, people)
    assert draft(entity, people).data["result"]["standard_formula"]["modules"]["market"]["equity"] == 0


@pytest.fixture
def second_quarter(people):
    """The demo mutual's second report, after its first was signed."""
    first_day, second_day = QUARTERS
    entity = join(load_book(formula_insurer_files(first_day)).entity, people)
    sign(draft(entity, people, first_day), people)
    load_book(formula_insurer_files(second_day))
    return draft(entity, people, second_day)


@pytest.mark.slow
def test_the_page_has_the_bridge_the_projection_and_the_trail(second_quarter, people, client):
    assert [finding for finding in second_quarter.findings() if finding.severity == "warning"] == []
    assert sum(scr_by_risk(second_quarter.data["result"]).values()) == pytest.approx(second_quarter.headline["scr"])
    client.force_login(people["preparer"])
    page = client.get("/entities/demo-mutual/", follow=True).text
    for words in ("30 Sep 2018", "The change by risk", "Simplifications", "World equity fund &gt; Share 5"):
        assert words in page


@pytest.mark.slow
def test_the_workbooks_formulas_lead_from_the_positions_to_the_scr(second_quarter, program, tmp_path, monkeypatch):
    # So few rows that the smaller parts are added up.
    monkeypatch.setattr("reports.kinds.solvency.documents.trail.MOST_ROWS_IN_A_WORKBOOK", 9)
    report, templates = (StatementFiles(second_quarter).content(name) for name in ("capital.xlsx", "templates.xlsx"))
    changed = opened(report)
    value_of_the_office = named(changed, "parts_property_value")
    value_of_the_office.value *= 2
    as_written, with_more_property = recalculated(program("soffice"), tmp_path, [opened(report), changed])

    assert_recalculates(report, as_written)
    bscr = second_quarter.data["result"]["standard_formula"]["bscr"]
    assert named(as_written, "trail_bscr").value == pytest.approx(bscr)
    assert named(with_more_property, "trail_bscr").value > 1.01 * bscr
    filed = opened(templates, data_only=True)
    assert "S.25.05" not in filed.sheetnames
    assert named(filed, "s2301_R0580_C0010").value == pytest.approx(second_quarter.headline["scr"])


def _simulation_of_insurer(basis, **tables):
    insurer = engine_insurer(
        year_settings_csv=settings_of(scenarios=1000, market_history=300, scr_basis=basis), **tables
    )
    return Simulation("solvency", lambda *_: insurer, insurer.inputs.book, books.DAY, insurer.inputs.records)


def _fail(year, block):
    raise InputError("A position cannot be priced.")


def test_an_own_assessment_that_fails_in_another_process_leaves_the_formula_standing(monkeypatch):
    monkeypatch.setattr(Year, "simulate", _fail)
    block = decode_arrays(encode_arrays(_simulation_of_insurer("standard_formula").simulate(0)))
    joining = _simulation_of_insurer("standard_formula")
    result, findings = joining.result(joining.join([block]))
    assert result["internal_model"] is None
    assert "cannot be priced" in next(found.message for found in findings if found.code == "no_internal_model")


def test_an_own_assessment_with_an_unusable_table_leaves_the_formula_standing():
    simulation = _simulation_of_insurer("standard_formula", performance_csv="unit,basis,revenue,costs\nX,planned,1,1")
    losses = simulation.join([simulation.simulate(0)])
    result, _ = simulation.result(losses)
    assert result["internal_model"] is None
    assert SOLVENCY_REPORT.unit_losses(simulation.firm, losses) is None


def test_an_approved_model_that_fails_stops_the_report(monkeypatch):
    monkeypatch.setattr(Year, "simulate", _fail)
    with pytest.raises(InputError, match="cannot be priced"):
        _simulation_of_insurer("internal_model").simulate(0)
