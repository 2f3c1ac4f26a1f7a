from datetime import date

import pytest

from reports.documents.blocks import Cell, Chart, Column, Document, Plot, Row, Section, Table, Text
from reports.documents.characters import font_findings, without_font
from reports.documents.pdf import render_pdf
from reports.documents.workbook import render_workbook
from tests.pdfs import pdf_text
from tests.spreadsheets import opened

AWKWARD = "before\ufffe\uffff\ud800\x00\x0b\x85<&>after"
# Unicode has not assigned this, so no font has it.
IN_NO_FONT = "\u0378"


def document_with(text):
    """A document that has the text in every place where a user's words can stand."""
    columns = [Column(text, "date", "date"), Column(text, "amount", "amount"), Column(text)]
    days = [date(2024, 1, 2), date(2024, 1, 3)]
    table = Table(columns, [Row([days[0], 1.0, text]), Row([days[1], 2.0, Cell(text, formula="A1")])], "daily")
    chart = Chart(text, text, days, [Plot(text, "line", [1.0, 2.0], "daily_amount")])
    entity = {"name": text, "currency": "EUR", "notice": text}
    return Document(text, text, entity, days[0], "Approved", False, text, [Section(text, [Text(text), table, chart])])


def test_a_workbook_takes_any_text():
    title = opened(render_workbook(document_with(AWKWARD))).worksheets[0]["A1"].value
    assert title == "before\ufffd\ufffd\ufffd   <&>after"


@pytest.mark.slow
def test_a_pdf_takes_any_text(pango):
    assert "<&>after" in pdf_text(render_pdf(document_with(AWKWARD)))


@pytest.mark.slow
def test_a_pdf_has_japanese_in_an_installed_font(pango):
    if without_font("日本銀行"):
        pytest.skip("needs a Japanese font, such as fonts-noto-cjk")
    assert "日本銀行" in pdf_text(render_pdf(document_with("日本銀行")))
    assert font_findings("日本銀行") == []


@pytest.mark.slow
def test_a_character_that_no_font_has_is_given_by_its_number(pango):
    assert "Bank [U+0378]" in pdf_text(render_pdf(document_with(f"Bank {IN_NO_FONT}")))
    (finding,) = font_findings(IN_NO_FONT)
    assert "Install fonts-noto-cjk" in finding.message
