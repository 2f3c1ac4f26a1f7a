from datetime import datetime

import pytest

from reports.documents.formatting import shown
from reports.models import Adjustment
from reports.services.files import StatementFiles
from reports.services.loading import load_book
from tests import books
from tests.actions import close, govern, join, sign
from tests.books import DAY
from tests.pdfs import pdf_text
from tests.spreadsheets import assert_recalculates, named, opened, recalculated

CHARGES = "date,irc,crm,crm_net_long\n2018-11-01,300,10,\n2018-12-27,100,20,900\n"


@pytest.fixture
def eventful(bank, people):
    """A statement with exceptions, a gap, weekly stressed VaR, supplied charges and an adjustment."""
    history = books.frame(books.history(260, hypothetical=[20, 30, 40], actual=[30, 50, 60, 70, 80]))
    history.loc[history.index % 5 > 0, "stressed_var_10d"] = None
    settings = books.SETTINGS.replace("Test Bank", "Eventful Bank")
    entity = load_book(
        books.bank(book_toml=settings, history_csv=books.csv(history.drop(100)), charges_csv=CHARGES)
    ).entity
    join(entity, people)
    govern(Adjustment(entity=entity, amount=12_345.5, first_day=DAY, last_day=DAY, reason="An add-on"), people)
    return close(entity, DAY)


def test_recalculated_workbooks_equal_the_statement(eventful, program, tmp_path):
    single = close(
        load_book(books.bank(book_toml=books.SETTINGS.replace("Test", "New"), history_csv=None, pnl_csv=None)).entity,
        DAY,
    )
    contents = [
        StatementFiles(each).content(f"{slug}.xlsx") for each in (eventful, single) for slug in each.report.documents
    ]
    results = recalculated(program("soffice"), tmp_path, [opened(content) for content in contents])
    for content, result in zip(contents, results, strict=True):
        assert_recalculates(content, result)
    assert named(results[0], "own_funds").value == pytest.approx(eventful.headline["own_funds"])
    assert named(results[0], "exceptions").value == eventful.headline["exceptions_actual"] == 7


def test_formulas_are_live_from_a_days_pnl_to_the_requirement(statement, program, tmp_path):
    book = opened(StatementFiles(statement).content("capital.xlsx"))
    for (cell,) in named(book, "daily_actual")[1:7]:
        cell.value = -1e9
    (result,) = recalculated(program("soffice"), tmp_path, [book])
    assert named(result, "own_funds").value == pytest.approx(statement.headline["own_funds"] * 3.5 / 3)


def test_workbooks_hold_real_dates_and_formatted_numbers(statement):
    book = opened(StatementFiles(statement).content("capital.xlsx"))
    day, var = named(book, "daily_date")[-1][0], named(book, "daily_var_1d")[-1][0]
    assert (day.value, day.number_format) == (datetime(2018, 12, 28), "yyyy-mm-dd")
    assert var.value == pytest.approx(statement.headline["var_1d"], rel=1e-15) and "#,##0" in var.number_format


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
        assert all(text in page and text in pdf for text in [*texts, eventful.approval.content_id[:16]])
        assert "DRAFT" in pdf


def test_an_approved_pdf_names_its_approver_and_is_the_same_bytes_every_time(statement, people, pango):
    first = StatementFiles(sign(statement, people)).content("multiplier.pdf")
    assert "Approved as risk officer risk_officer" in pdf_text(first) and "DRAFT" not in pdf_text(first)
    assert StatementFiles(statement).content("multiplier.pdf") == first
