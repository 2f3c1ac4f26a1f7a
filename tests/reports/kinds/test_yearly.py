"""Economic capital and solvency, from the book folder to the verified filing."""

import json

import pytest
from django.core.exceptions import PermissionDenied

from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.models import Verb
from capital.runs import steps
from capital.runs.models import YearModel
from reports.kinds import ECONOMIC_CAPITAL, SOLVENCY
from reports.kinds.one_year.sections import performance_sections
from reports.kinds.solvency.documents.templates import model_template
from reports.models import Statement
from reports.services.files import StatementFiles
from reports.services.loading import load_book, load_table
from reports.services.simulating import create_simulation, scaled
from tests import books, year_books
from tests.actions import close, codes, command, decide, join, printed, refusal, sign, simulate
from tests.books import DAY
from tests.packs import parts_of, with_hashes_redone
from tests.pdfs import pdf_text
from tests.spreadsheets import assert_recalculates, named, opened, recalculated

CORRELATIONS = year_books.BANK_TABLES["correlations_csv"]


@pytest.fixture
def bank(db):
    return load_book(year_books.bank_with_other_risks()).entity


@pytest.fixture
def economic(bank, people):
    return simulate(bank, ECONOMIC_CAPITAL, DAY, people["preparer"])


@pytest.fixture
def solvency(people):
    insurer = load_book(year_books.insurer()).entity
    return simulate(join(insurer, people), SOLVENCY, DAY, people["preparer"])


def reloaded(statement):
    return Statement.objects.get(pk=statement.pk)


def test_steps_in_any_order_give_what_the_command_gives(db, tmp_path):
    files = year_books.bank_with_other_risks(year_settings_csv=year_books.YEAR_SETTINGS.replace("4000", "25000"))
    run = create_simulation(entity=load_book(files).entity, kind=ECONOMIC_CAPITAL, day=DAY, user=None, queued=False)
    blocks = steps.execute(steps.ready_steps(run.pk)[0])
    assert len(blocks) == 3
    for step in (*reversed(blocks), blocks[0]):
        steps.execute(step)
    steps.execute_here(run)
    alone = command("economic", books.write(tmp_path, files), "--date", DAY)
    assert Statement.objects.get().data["result"].items() <= alone.items()


def test_it_stands_beside_the_days_market_risk_statement(bank, people):
    daily = close(bank, DAY)
    report = simulate(bank, ECONOMIC_CAPITAL, DAY)
    assert (report.version, reloaded(daily).approval.status) == (1, "draft")
    assert report.data["context"]["regulatory"]["own_funds"] == daily.headline["own_funds"]
    assert simulate(bank, ECONOMIC_CAPITAL, DAY) == report
    assert command("close", "--date", DAY)["hash"] == daily.approval.content_id
    assert command("close", "--date", DAY, "--report", ECONOMIC_CAPITAL)["hash"] == report.approval.content_id


@pytest.mark.parametrize("which", ["economic", "solvency"])
def test_a_signed_pack_verifies_and_a_changed_figure_or_table_does_not(which, request, people, saved, plain_documents):
    statement = request.getfixturevalue(which)
    draft = parts_of(statement)
    verified = command("verify", saved(parts_of(reloaded(sign(statement, people, file=True)))))
    assert verified["signer"] and statement.headline.items() <= verified.items()

    content = json.loads(draft["statement.json"])
    (content["result"].get("total") or content["result"]["internal_model"])["var"] *= 1 + 1e-7
    assert "/var is stated as" in refusal(
        "verify", saved(with_hashes_redone(draft | {"statement.json": encode_json(content)}))
    )
    table = {"inputs/operational_events.csv": draft["inputs/operational_events.csv"].replace(b",1.2,", b",1.21,")}
    assert "inputs/tables" in refusal("verify", saved(with_hashes_redone(draft | table)))


def test_changed_correlations_count_only_once_someone_else_approves(bank, people, economic):
    changed = {"correlations.csv": CORRELATIONS.replace("market,credit,0.5", "market,credit,0.7").encode()}
    load_table(entity=bank, table="correlations", files=changed, user=people["risk_officer"])
    waiting = simulate(bank, ECONOMIC_CAPITAL, DAY)
    assert waiting.headline == economic.headline and "model_change_waits" in codes(waiting)

    # A further change by someone else does not free the first person to approve both.
    again = {"correlations.csv": changed["correlations.csv"].replace(b"pension,0.4", b"pension,0.3")}
    load_table(entity=bank, table="correlations", files=again, user=people["preparer"])
    proposal = YearModel.objects.last()
    assert ("Correlation of market and credit", "0.7 (changed from 0.5)") in proposal.describe()
    with pytest.raises(PermissionDenied, match="you changed them"):
        decide(proposal, Verb.APPROVE, people["risk_officer"])
    decide(proposal, Verb.APPROVE, people["second_officer"])
    assert "tables" in reloaded(waiting).outdated.reason
    assert simulate(bank, ECONOMIC_CAPITAL, DAY).headline["economic_capital"] > economic.headline["economic_capital"]


def test_an_edit_in_the_admin_is_proposed_and_a_bad_one_stores_nothing(bank, people, client):
    client.force_login(people["administrator"])
    for value in ("many", "2000"):
        row = bank.input_rows.get(table="year_settings", values__setting="scenarios")
        page = client.post(
            f"/admin/runs/yearsettingsrow/{row.pk}/change/", {"setting": "scenarios", "value": value}, follow=True
        )
        is_kept = "must be a number" in page.text and 'value="many"' in page.text
        assert (is_kept, "not approved" in page.text, YearModel.objects.count()) == (
            (True, False, 1) if value == "many" else (False, True, 2)
        )
    assert simulate(bank, ECONOMIC_CAPITAL, DAY).data["result"]["settings"]["scenarios"] == 4000


def test_a_correlation_that_contradicts_its_mirror_is_refused_in_the_form(bank, people, client):
    client.force_login(people["administrator"])
    mirror = {"entity": bank.pk, "risk": "credit", "other": "market", "correlation": 0.1}
    assert "must be symmetric" in client.post("/admin/runs/correlationsrow/add/", mirror).text
    assert YearModel.objects.count() == 1


def test_the_admin_names_its_tables_in_english_and_shows_an_auditor_their_rows(bank, people, client):
    client.force_login(people["auditor"])
    page = client.get("/admin/").text
    assert all(name in page for name in ("Scenario losses", "Lines of business", "Counterparties", "Obligors"))
    row = bank.input_rows.filter(table="obligors").first()
    assert f"<td>{row.values['exposure']:,.0f}</td>" in client.get(f"/admin/runs/obligorsrow/{row.pk}/change/").text


def test_the_first_settings_wait_for_approval_once_something_was_run(db):
    entity = load_book(books.bank()).entity
    close(entity, DAY)
    load_book(year_books.bank_with_other_risks())
    assert not YearModel.objects.get().approval.in_force


def test_the_raroc_chart_draws_the_hurdles_that_the_lines_state():
    lines = [
        {"path": path, "basis": "planned", "raroc": raroc, "hurdle": hurdle, "eva": 1.0}
        | dict.fromkeys(("revenue", "costs", "expected_loss", "capital", "income", "tax"), 0.0)
        for path, raroc, hurdle in (([], 0.2, 0.15), (["Loans"], 0.1, 0.08), (["Hedge"], None, 0.15))
    ]
    chart, note = next(performance_sections(lines, "Bank", {"hurdle": 0.1, "return_on_capital": 0})).blocks
    assert chart.mark == ("Hurdle", 0.15) and [bar.label for bar in chart.bars] == ["Bank", "Loans (8.0%)"]
    assert "1 more unit" in note.text


def test_new_tables_outdate_a_draft_and_a_corrected_quote_an_approved_report(bank, people, economic):
    load_book(year_books.bank_with_other_risks(budgets_csv="unit,amount\nMarkets,1\n"))
    with pytest.raises(InputError, match="outdated"):
        decide(reloaded(economic), Verb.SUBMIT, people["preparer"])
    approved = sign(simulate(bank, ECONOMIC_CAPITAL, DAY), people)
    load_book(year_books.bank_with_other_risks())
    assert not hasattr(reloaded(approved), "outdated")
    load_book(year_books.bank_with_other_risks(market_csv=books.set_quotes("ACME", "2017-05-02", "2017-05-02", 90)))
    assert "market data" in reloaded(approved).outdated.reason
    restatement = simulate(bank, ECONOMIC_CAPITAL, DAY)
    assert restatement.restates == approved
    assert "Comparison with the original" in [
        each.title for each in StatementFiles(restatement).document("capital").sections
    ]


def test_an_impossible_matrix_fails_the_run_with_its_cause(db):
    impossible = "risk,other,correlation\nmarket,credit,0.9\nmarket,operational,0.9\ncredit,operational,-0.9\n"
    entity = load_book(year_books.bank_with_other_risks(correlations_csv=impossible)).entity
    with pytest.raises(InputError, match="credit, market, operational contradict"):
        simulate(entity, ECONOMIC_CAPITAL, DAY)
    assert not Statement.objects.exists()


def test_the_what_if_starts_from_the_report_and_stores_nothing(economic, people, client):
    now, after = scaled(economic, "Banking", 0)
    assert now["total"]["capital"] == pytest.approx(economic.headline["economic_capital"], rel=1e-6)
    client.force_login(people["auditor"])
    page = client.get("/entities/test-bank/economic-capital/", {"unit": "Banking", "size": 0}).text
    assert f"{after['total']['capital']:,.0f}" in page and after["total"]["capital"] < now["total"]["capital"]
    assert "Run and draft" not in page and Statement.objects.count() == 1


def test_the_workbooks_recalculate_and_the_templates_keep_their_identities(economic, solvency, program, tmp_path):
    names = [(economic, "capital.xlsx"), (solvency, "capital.xlsx"), (solvency, "templates.xlsx")]
    contents = [StatementFiles(statement).content(name) for statement, name in names]
    results = recalculated(program("soffice"), tmp_path, [opened(content) for content in contents])
    for content, result in zip(contents, results, strict=True):
        assert_recalculates(content, result)
    cells = {
        "s2505_2_R0220_C0100": "scr",
        "s2501_R0220_C0100": "scr_standard",
        "s2801_R0400_C0070": "mcr",
        "s2301_R0620_C0010": "scr_ratio",
    }
    for cell, figure in cells.items():
        assert named(results[2], cell).value == pytest.approx(solvency.headline[figure])
    assert (
        named(results[2], "s2801_R0050_C0030").value == solvency.data["result"]["mcr"]["volumes"]["motor_liability"][1]
    )


def test_the_pdfs_show_the_figures(economic, solvency, pango):
    for statement, figure in ((economic, "economic_capital"), (solvency, "scr_standard")):
        assert f"{statement.headline[figure]:,.0f}" in pdf_text(StatementFiles(statement).content("capital.pdf"))


def test_an_insurers_first_page_is_its_solvency(solvency, people, client):
    client.force_login(people["preparer"])
    page = client.get("/entities/test-insurer/", follow=True).text
    assert f"{solvency.headline['scr_ratio']:.2%}" in page and "Exceptions" not in page
    workflow.decide(solvency.approval, Verb.SUBMIT, user=people["preparer"], seen=solvency.approval.content_id)
    assert command("close", "--date", DAY, "--entity", "test-insurer")["status"] == "submitted"


def test_an_insurers_economic_capital_says_what_it_leaves_out(economic, saved, plain_documents):
    report = simulate(load_book(year_books.insurer(correlations_csv=None)).entity, ECONOMIC_CAPITAL, DAY)
    assert "insurance_left_out" in codes(report) and "insurance_left_out" not in codes(economic)
    assert command("verify", saved(parts_of(report)))["verified"]


def test_solvency_of_a_book_and_of_its_charges_agree(tmp_path):
    whole = command("solvency", books.write(tmp_path, year_books.insurer()), "--date", DAY)
    items = ("market", "default", "life", "health", "non_life", "operational", "lac_dt")
    (tmp_path / "charges").write_text(
        "item,amount\n" + "".join(f"{n},{whole['standard_formula'][n]!r}\n" for n in items)
    )
    assert command("solvency", tmp_path / "charges", "--date", DAY)["scr"] == pytest.approx(whole["scr"])
    assert f"{whole['internal_model']['scr']:,.0f}" in printed("solvency", tmp_path, "--date", DAY)
    (tmp_path / "charges").write_text("item,amount\nmarket,100\nlac_dt,5\n")
    assert "lac_dt is 5" in refusal("solvency", tmp_path / "charges", "--date", DAY)


def test_allocate_flags_a_var_that_is_not_subadditive(tmp_path):
    """Two bonds that each default with a chance of 4% have no 95% VaR, and together they have one."""
    (tmp_path / "t.csv").write_text("probability,A,B\n0.9216,0,0\n0.0384,100,0\n0.0384,0,100\n0.0016,100,100\n")
    result = command("allocate", tmp_path / "t.csv", "--losses", "--confidence", 0.95, "--out", tmp_path / "a.xlsx")
    assert (result["total"]["var"], result["subadditive"], result["findings"][0]["code"]) == (
        100,
        False,
        "not_subadditive",
    )
    assert result["units"]["A"]["co_tvar"] == pytest.approx(51.6) and result["units"]["A"]["proportional"] is None
    assert opened((tmp_path / "a.xlsx").read_bytes())["Report"]["A1"].value == "Allocation"


def test_s2505_reproduces_the_filing_of_axa_mps_vita_for_2025():
    """In euros, from its solvency and financial condition report."""
    risks = {
        "market": (1182030987.17, 632652399.53),
        "default": (56044380.04, 54789352.90),
        "life": (451768061.30, 303851061.11),
        "operational": (59796245.40, 35360995.55),
    }
    groups = {name: {"total": total, "diversified": diversified} for name, (total, diversified) in risks.items()}
    model = {"groups": groups, "var": 819753272.92, "lac_tp": 0.0, "lac_dt": -72235394.94}
    tables = model_template(model | dict.fromkeys(("scr", "scr_before_add_on"), 747517877.98)).blocks[:2]
    cells = {row.cells[2].name: row.cells[2].value for table in tables for row in table.rows}
    published = {
        "1_R0020_C0010": -929886400.98,
        "1_R0410_C0010": 303851061.11,
        "2_R0110_C0100": 1749639673.91,
        "2_R0060_C0100": -929886400.98,
    }
    assert {name: cells[f"s2505_{name}"] for name in published} == pytest.approx(published, abs=0.011)
