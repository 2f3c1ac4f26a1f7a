"""Statements of the one-year simulation, from the run to the verified pack."""

import json

import pytest

from capital.engine.core.encoding import encode_json
from capital.engine.core.errors import InputError
from capital.governance.models import Verb
from capital.runs import steps
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.models import Statement
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from reports.services.simulating import create_simulation
from tests import books, year_books
from tests.actions import close, command, decide, refusal, sign, simulate
from tests.books import DAY
from tests.packs import parts_of, with_hashes_redone
from tests.reports.kinds.one_year.statements import reloaded

pytestmark = pytest.mark.slow


def test_steps_in_any_order_give_what_the_command_gives(db, tmp_path):
    files = year_books.bank_with_other_risks(year_settings_csv=year_books.YEAR_SETTINGS.replace("4000", "25000"))
    run = create_simulation(entity=load_book(files).entity, kind=ECONOMIC_REPORT.kind, day=DAY, user=None, queued=False)
    blocks = steps.execute(steps.ready_steps(run.pk)[0])
    assert len(blocks) == 3
    for step in (*reversed(blocks), blocks[0]):
        steps.execute(step)
    steps.execute_here(run)
    alone = command("economic", books.write(tmp_path, files), "--date", DAY)
    assert Statement.objects.get().data["result"].items() <= alone.items()


def test_it_stands_beside_the_days_market_risk_statement(bank, people):
    daily = close(bank, DAY)
    report = simulate(bank, ECONOMIC_REPORT.kind, DAY)
    assert (report.version, reloaded(daily).approval.status) == (1, "draft")
    assert report.data["context"]["regulatory"]["own_funds"] == daily.headline["own_funds"]
    assert command("close", "--date", DAY)["hash"] == daily.approval.content_id
    assert command("close", "--date", DAY, "--report", ECONOMIC_REPORT.kind)["hash"] == report.approval.content_id


def test_the_same_inputs_draft_no_second_statement(bank, economic):
    assert simulate(bank, ECONOMIC_REPORT.kind, DAY) == economic


@pytest.fixture(params=["economic", "solvency"])
def statement(request):
    return request.getfixturevalue(request.param)


def test_a_signed_pack_verifies(statement, people, saved, plain_documents):
    filed = reloaded(sign(statement, people, file=True))
    verified = command("verify", saved(parts_of(filed)))
    assert verified["signer"]
    assert statement.headline.items() <= verified.items()


def test_a_pack_with_a_changed_figure_does_not_verify(statement, saved, plain_documents):
    parts = parts_of(statement)
    content = json.loads(parts["statement.json"])
    figures = content["result"].get("total") or content["result"]["internal_model"]
    figures["var"] *= 1 + 1e-7
    parts["statement.json"] = encode_json(content)
    assert "/var is stated as" in refusal("verify", saved(with_hashes_redone(parts)))


def test_a_pack_with_a_changed_table_does_not_verify(statement, saved, plain_documents):
    parts = parts_of(statement)
    table = "inputs/operational_events.csv"
    parts[table] = parts[table].replace(b",1.2,", b",1.21,")
    assert "inputs/tables" in refusal("verify", saved(with_hashes_redone(parts)))


def test_new_tables_outdate_a_draft(people, economic):
    load_book(year_books.bank_with_other_risks(budgets_csv="unit,amount\nMarkets,1\n"))
    with pytest.raises(InputError, match="outdated"):
        decide(reloaded(economic), Verb.SUBMIT, people["preparer"])


def test_new_tables_do_not_outdate_an_approved_report(people, economic):
    approved = sign(economic, people)
    load_book(year_books.bank_with_other_risks(budgets_csv="unit,amount\nMarkets,1\n"))
    assert not hasattr(reloaded(approved), "outdated")


def test_a_corrected_quote_outdates_an_approved_report_and_the_next_restates_it(bank, people, economic):
    approved = sign(economic, people)
    load_book(year_books.bank_with_other_risks(market_csv=books.set_quotes("ACME", "2017-05-02", "2017-05-02", 90)))
    assert "market data" in reloaded(approved).outdated.reason
    restatement = simulate(bank, ECONOMIC_REPORT.kind, DAY)
    assert restatement.restates == approved
    sections = StatementFiles(restatement).document("capital").sections
    assert "Comparison with the original" in [section.title for section in sections]


def test_an_impossible_matrix_fails_the_run_with_its_cause(db):
    impossible = "risk,other,correlation\nmarket,credit,0.9\nmarket,operational,0.9\ncredit,operational,-0.9\n"
    entity = load_book(year_books.bank_with_other_risks(correlations_csv=impossible)).entity
    with pytest.raises(InputError, match="credit, market, operational contradict"):
        simulate(entity, ECONOMIC_REPORT.kind, DAY)
    assert not Statement.objects.exists()
