"""Puts a workbook together: a sheet for each group of sections, then the charts, then the formulas' results."""

from openpyxl import Workbook

from reports.documents.blocks import Document, Section
from reports.documents.characters import printable
from reports.documents.workbook.charts import add_chart
from reports.documents.workbook.sheet import SheetWriter, Workings
from reports.documents.workbook.values import save_with_values

FIRST_SHEET = "Report"
NOT_IN_WORKBOOK = ("annex", "not in workbook")


def render_workbook(document: Document) -> bytes:
    """The document as an .xlsx file."""
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "AtRisk"
    book.properties.title = printable(document.title)
    workings = Workings(book)
    for title, sections in _sections_by_sheet(document).items():
        writer = SheetWriter(workings, title, sections)
        writer.write_heading(document)
        for section in sections:
            writer.write_section(section)
    # A chart may be drawn from the cells of a later sheet, so the charts come last.
    for placed in workings.charts:
        add_chart(placed, workings.spans)
    return save_with_values(book, workings.formula_results)


def _sections_by_sheet(document: Document) -> dict[str, list[Section]]:
    sheets: dict[str, list[Section]] = {}
    for section in document.sections:
        if section.shown not in NOT_IN_WORKBOOK:
            sheets.setdefault(section.sheet or FIRST_SHEET, []).append(section)
    return sheets
