from reports.documents.blocks import Cell, Column, Document, Row, Section, Table, Text, facts
from reports.documents.workbook import render_workbook
from tests.spreadsheets import named, opened


def workbook_of(*sections):
    entity = {"name": "Test Bank", "currency": "EUR", "notice": ""}
    return render_workbook(Document("Title", "Basis", entity, None, "Draft", True, "", sections))


def test_text_that_looks_like_a_formula_stays_text():
    content = workbook_of(Section("Notes", [facts(("Comment", Cell("=1+1", name="comment")))]))
    cell = named(opened(content), "comment")
    assert cell.value == "=1+1"
    assert cell.data_type == "s"


def test_a_formula_refers_to_its_own_row_and_is_stored_with_its_result():
    columns = [Column("VaR", "amount", key="var"), Column("Capital", "amount")]
    row = Row([Cell(2, name="var"), Cell(6, formula="3*{var}", name="capital")])
    content = workbook_of(Section("Capital", [Table(columns, [row])]))
    book = opened(content)
    assert named(book, "capital").value == f"=3*{named(book, 'var').coordinate}"
    assert named(opened(content, data_only=True), "capital").value == 6


def test_sections_go_on_their_sheets_and_annexes_on_none():
    content = workbook_of(
        Section("Summary", [Text("First")]),
        Section("Days", [Text("Second")], sheet="Daily"),
        Section("Method", [Text("Third")], sheet="Method", shown="annex"),
    )
    assert opened(content).sheetnames == ["Report", "Daily"]
