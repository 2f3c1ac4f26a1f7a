"""The previous period, the bridge, the commentary, and what an entity of the first release keeps."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from capital.engine.core.errors import InputError
from capital.governance import audit
from capital.governance.models import LegalEntity, Verb
from capital.runs.models import YearModel
from capital.runs.records import approved_records, undecided_settings
from reports.kinds.economic.report import ECONOMIC_REPORT
from reports.services.commentary import write_commentary
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from reports.web.pages.navigation import one_year_page_name
from tests import books, year_books
from tests.actions import codes, decide, sign, simulate
from tests.books import DAY

pytestmark = pytest.mark.slow

KIND = ECONOMIC_REPORT.kind
SUNDAY = date(2018, 9, 30)


def small_bank(deviation=1000, **settings):
    return books.bank(
        business_risks_csv=f"unit,distribution,deviation\nAdvice,normal,{deviation}",
        positions_csv=books.positions_of({"date": "2018-01-02", "type": "spot", "underlying": "ACME", "quantity": 50}),
        year_settings_csv=year_books.settings_of(scenarios=1000, confidence=0.9, market_history=260, **settings),
        history_csv=None,
        pnl_csv=None,
    )


@pytest.fixture
def bank(db):
    return load_book(small_bank()).entity


def tables_of(statement):
    """The rows of the last table of each section, by the section's title and the row's label."""
    tables = {}
    for section in StatementFiles(statement).document("capital").sections:
        for block in section.blocks:
            if block.kind == "table":
                cells = [[cell.value for cell in block.cells(row)] for row in block.rows]
                tables[section.title] = {label: values for label, *values in cells}
    return tables


def test_the_bridge_leads_from_the_last_approved_period_by_risk(bank, people):
    first = sign(simulate(bank, KIND, SUNDAY, people["preparer"]), people)
    simulate(bank, KIND, date(2018, 11, 15))
    load_book(small_bank(deviation=2000))
    second = simulate(bank, KIND, DAY)
    tables = tables_of(second)
    change = [first.main_amount, second.main_amount, second.main_amount - first.main_amount]
    assert tables["This period and the previous one"]["Economic capital"] == pytest.approx(change)
    bridge = tables["The change by risk"]
    assert bridge.pop("Economic capital") == pytest.approx(change)
    assert sum(step for _, _, step in bridge.values()) == pytest.approx(change[2])
    assert bridge["Business"][1] == pytest.approx(2 * bridge["Business"][0])


def test_commentary_is_saved_on_the_page_and_survives_a_new_run(bank, people, client):
    draft = simulate(bank, KIND, DAY)
    client.force_login(people["preparer"])
    posted = {"statement": draft.pk, "commentary": "Advice <b>grew</b>."}
    page = client.post(reverse(one_year_page_name(KIND), args=[bank.code]), posted, follow=True).text
    assert "<p>Advice &lt;b&gt;grew" in page
    assert simulate(bank, KIND, DAY).version == 2

    load_book(small_bank(deviation=2000))
    rerun = simulate(bank, KIND, DAY)
    assert rerun.data["context"]["commentary"]["text"] == posted["commentary"]
    assert "earlier_commentary" in codes(rerun)
    assert "earlier_commentary" not in codes(write_commentary(statement=rerun, text="Yes.", user=people["preparer"]))


def test_whoever_ran_the_figures_cannot_approve_them_after_a_commentary(bank, people):
    draft = simulate(bank, KIND, DAY, people["risk_officer"])
    commented = write_commentary(statement=draft, text="Calm.", user=people["preparer"])
    decide(commented, Verb.SUBMIT, people["preparer"])
    with pytest.raises(PermissionDenied):
        decide(commented, Verb.APPROVE, people["risk_officer"])


def test_an_approved_reports_commentary_cannot_change(bank, people):
    approved = sign(simulate(bank, KIND, DAY, people["preparer"]), people)
    with pytest.raises(InputError, match="is approved"):
        write_commentary(statement=approved, text="Late.", user=people["preparer"])


@pytest.fixture
def old_bank(bank):
    with audit.audited():
        LegalEntity.objects.filter(pk=bank.pk).update(first_release="0.1")
    return LegalEntity.objects.get(pk=bank.pk)


def test_an_entity_of_the_first_release_keeps_its_settings_with_a_warning(old_bank):
    load_book(small_bank())
    statement = simulate(old_bank, KIND, DAY)
    assert statement.data["result"]["settings"]["ageing"] == "no"
    assert [finding.subject for finding in statement.findings() if finding.code == "undecided_setting"] == ["ageing"]


def test_a_silent_folder_does_not_undo_its_owners_decision(old_bank, people):
    load_book(small_bank(ageing="yes"))
    sign(YearModel.objects.last(), people)
    load_book(small_bank())
    assert YearModel.objects.last().approval.in_force
    assert undecided_settings(old_bank) == ["scr_basis"]
    assert {"setting": "ageing", "value": "yes"} in approved_records(old_bank, ["year_settings"])["year_settings"]
