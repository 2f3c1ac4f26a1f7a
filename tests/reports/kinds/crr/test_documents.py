from datetime import datetime

import pytest

from reports.documents.formatting import shown
from reports.kinds.crr.multiplier import multiplier_workings_of
from reports.models import Adjustment
from reports.services.files import StatementFiles
from tests import books
from tests.actions import close, govern, sign
from tests.books import DAY
from tests.pdfs import pdf_text
from tests.reports.kinds.helpers import closed, other_bank, recalculated_workbooks
from tests.spreadsheets import named, opened, recalculated

CHARGES = "date,irc,crm,crm_net_long\n2018-11-01,300,10,\n2018-12-27,100,20,900\n"


@pytest.fixture
def eventful(people):
    """A statement with exceptions, a gap, weekly stressed VaR, supplied charges and an adjustment."""
    history = books.frame(books.history(260, hypothetical=[20, 30, 40], actual=[30, 50, 60, 70, 80]))
    history.loc[history.index % 5 > 0, "stressed_var_10d"] = None
    entity = other_bank(books.bank(history_csv=books.csv(history.drop(100)), charges_csv=CHARGES), people)
    govern(Adjustment(entity=entity, amount=12_345.5, first_day=DAY, last_day=DAY, reason="An add-on"), people)
    return close(entity, DAY)


@pytest.mark.slow
def test_recalculated_workbooks_equal_the_statement(eventful, program, tmp_path):
    capital, *_ = recalculated_workbooks(eventful, eventful.report.documents, program("soffice"), tmp_path)
    assert named(capital, "own_funds").value == pytest.approx(eventful.headline["own_funds"])
    assert named(capital, "exceptions").value == eventful.headline["exceptions_actual"] == 7


@pytest.mark.slow
def test_the_workbooks_of_a_first_day_recalculate(db, program, tmp_path):
    first = closed(history_csv=None, pnl_csv=None)
    capital, *_ = recalculated_workbooks(first, first.report.documents, program("soffice"), tmp_path)
    assert named(capital, "own_funds").value == pytest.approx(first.headline["own_funds"])


@pytest.mark.slow
def test_the_templates_formulas_recalculate_to_their_values(quarter_end, program, tmp_path):
    for workbook in recalculated_workbooks(quarter_end, ["corep", "pillar3"], program("soffice"), tmp_path):
        assert named(workbook, "own_funds").value == pytest.approx(quarter_end.headline["own_funds"])


@pytest.mark.slow
def test_formulas_are_live_from_a_days_pnl_to_the_requirement(statement, program, tmp_path):
    workbook = opened(StatementFiles(statement).content("capital.xlsx"))
    # Six exceptions raise the factor from 3 to 3.5.
    for (cell,) in named(workbook, "daily_actual")[1:7]:
        cell.value = -1e9
    (result,) = recalculated(program("soffice"), tmp_path, [workbook])
    assert named(result, "own_funds").value == pytest.approx(statement.headline["own_funds"] * 3.5 / 3)


@pytest.mark.slow
def test_workbooks_hold_real_dates_and_formatted_numbers(statement):
    workbook = opened(StatementFiles(statement).content("capital.xlsx"))
    (day,) = named(workbook, "daily_date")[-1]
    assert day.value == datetime(2018, 12, 28)
    assert day.number_format == "yyyy-mm-dd"
    (var,) = named(workbook, "daily_var_1d")[-1]
    assert var.value == pytest.approx(statement.headline["var_1d"], rel=1e-15)
    assert "#,##0" in var.number_format


@pytest.mark.slow
def test_page_and_pdf_show_the_statements_figures(eventful, people, client, pango):
    client.force_login(people["preparer"])
    expected = {
        "capital": [shown(eventful.headline["rwa"]), "An add-on"],
        "backtesting": ["No P&"],
        "multiplier": ["3.65"],
        "corep": ["0130", "v0637_m"],
        "pillar3": ["EU MR2-B", shown(eventful.headline["own_funds"])],
    }
    for slug, texts in expected.items():
        page = client.get(f"/statements/{eventful.pk}/{slug}/").text
        pdf = pdf_text(StatementFiles(eventful).content(f"{slug}.pdf"))
        for text in [*texts, eventful.approval.content_id[:16]]:
            assert text in page
            assert text in pdf
        assert "DRAFT" in pdf


@pytest.mark.slow
def test_an_approved_pdf_names_its_approver(statement, people, pango):
    text = pdf_text(StatementFiles(sign(statement, people)).content("multiplier.pdf"))
    assert "Approved as risk officer risk_officer" in text
    assert "DRAFT" not in text


@pytest.mark.slow
def test_an_approved_pdf_is_the_same_bytes_every_time(statement, people, pango):
    first = StatementFiles(sign(statement, people)).content("multiplier.pdf")
    assert StatementFiles(statement).content("multiplier.pdf") == first


@pytest.mark.slow
def test_corep_leads_from_its_total_to_the_statements(bank, people):
    on_the_day = {"entity": bank, "first_day": DAY, "last_day": DAY}
    govern(Adjustment(amount=700.0, reason="A late trade", **on_the_day), people)
    govern(Adjustment(target="risks_not_in_var", amount=50.0, reason="Dividends", **on_the_day), people)
    statement = close(bank, DAY)
    sheet = opened(StatementFiles(statement).content("corep.xlsx"), data_only=True)["Reconciliation"]
    own_funds = {row[0]: row[1] for row in sheet.values}
    assert own_funds["Manual adjustment: A late trade"] == 700
    assert own_funds["Risks not in VaR: Dividends"] == 50
    assert own_funds["The statement, and EU MR2-A row 6"] == pytest.approx(statement.headline["own_funds"])
    assert own_funds["C 24.00, row 0010, columns 0120 and 0130"] + 750 == pytest.approx(statement.headline["own_funds"])


@pytest.mark.slow
def test_the_backtesting_document_has_no_advice_and_no_codes(db):
    statement = closed(history_csv=books.history(100, hypothetical=range(20, 28)))
    assert "Close the earlier days" in statement.findings()[0].message
    text = str(StatementFiles(statement).document("backtesting"))
    assert "The backtest has 100 of the 250 days it needs." in text
    assert "Evidence against the model, in 2 of 2 tests: Binomial, Kupiec." in text
    for unfit in ("Close the earlier days", "Use a method", "Check that day", "'sqrt'", "'historical'"):
        assert unfit not in text


def test_the_scale_keeps_a_negative_vars_term_at_zero(statement):
    content = {key: value for key, value in statement.data.items() if key != "multiplier"}
    capital = content["capital"]
    capital["var"] |= {"latest": -5.0, "average": -5.0, "requirement": 0.0}
    capital["own_funds"] = capital["stressed_var"]["requirement"]
    assert multiplier_workings_of(content)["scale"][0]["own_funds"] == capital["own_funds"]
