"""The simulation's settings and correlations change only with a second person's approval."""

import pytest
from django.core.exceptions import PermissionDenied

from capital.governance.models import Verb
from capital.runs.models import YearModel
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.services.loading import load_book, load_table
from tests import books, year_books
from tests.actions import close, codes, decide, simulate
from tests.books import DAY
from tests.reports.kinds.one_year.statements import reloaded

pytestmark = pytest.mark.slow

CORRELATIONS = year_books.BANK_TABLES["correlations_csv"]


RAISED = CORRELATIONS.replace("market,credit,0.5", "market,credit,0.7")


def propose_correlations(bank, table, user):
    load_table(entity=bank, table="correlations", files={"correlations.csv": table.encode()}, user=user)
    return YearModel.objects.last()


def test_changed_correlations_count_only_once_someone_else_approves(bank, people, economic):
    proposal = propose_correlations(bank, RAISED, people["risk_officer"])
    waiting = simulate(bank, ECONOMIC_REPORT.kind, DAY)
    assert waiting.headline == economic.headline
    assert "model_change_waits" in codes(waiting)

    decide(proposal, Verb.APPROVE, people["second_officer"])
    assert "tables" in reloaded(waiting).outdated.reason
    assert (
        simulate(bank, ECONOMIC_REPORT.kind, DAY).headline["economic_capital"] > economic.headline["economic_capital"]
    )


def test_a_further_change_by_someone_else_does_not_free_the_first_person_to_approve(bank, people):
    propose_correlations(bank, RAISED, people["risk_officer"])
    proposal = propose_correlations(bank, RAISED.replace("pension,0.4", "pension,0.3"), people["preparer"])
    assert ("Correlation of market and credit", "0.7 (changed from 0.5)") in proposal.describe()
    with pytest.raises(PermissionDenied, match="you changed them"):
        decide(proposal, Verb.APPROVE, people["risk_officer"])
    assert decide(proposal, Verb.APPROVE, people["second_officer"]).approval.in_force


def edit_scenarios(bank, people, client, value):
    client.force_login(people["administrator"])
    row = bank.input_rows.get(table="year_settings", values__setting="scenarios")
    address = f"/admin/runs/yearsettingsrow/{row.pk}/change/"
    return client.post(address, {"setting": "scenarios", "value": value}, follow=True).text


def test_an_edit_in_the_admin_is_only_proposed(bank, people, client):
    page = edit_scenarios(bank, people, client, "2000")
    assert "not approved" in page
    assert "must be a number" not in page
    assert YearModel.objects.count() == 2
    assert simulate(bank, ECONOMIC_REPORT.kind, DAY).data["result"]["settings"]["scenarios"] == 4000


def test_a_bad_edit_stays_in_the_form_and_stores_nothing(bank, people, client):
    page = edit_scenarios(bank, people, client, "many")
    assert "must be a number" in page
    assert 'value="many"' in page
    assert "not approved" not in page
    assert YearModel.objects.count() == 1


def test_a_correlation_that_contradicts_its_mirror_is_refused_in_the_form(bank, people, client):
    client.force_login(people["administrator"])
    mirror = {"entity": bank.pk, "risk": "credit", "other": "market", "correlation": 0.1}
    assert "must be symmetric" in client.post("/admin/runs/correlationsrow/add/", mirror).text
    assert YearModel.objects.count() == 1


def test_the_admin_names_its_tables_in_english(bank, people, client):
    client.force_login(people["auditor"])
    page = client.get("/admin/").text
    assert all(name in page for name in ("Scenario losses", "Lines of business", "Counterparties", "Obligors"))


def test_the_admin_shows_an_auditor_a_tables_rows(bank, people, client):
    client.force_login(people["auditor"])
    row = bank.input_rows.filter(table="obligors").first()
    assert f"<td>{row.values['exposure']:,.0f}</td>" in client.get(f"/admin/runs/obligorsrow/{row.pk}/change/").text


def test_the_first_settings_wait_for_approval_once_something_was_run(db):
    entity = load_book(books.bank()).entity
    close(entity, DAY)
    load_book(year_books.bank_with_other_risks())
    assert not YearModel.objects.get().approval.in_force
