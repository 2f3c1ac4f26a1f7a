"""Draws a document as a workbook, with real numbers, dates and live formulas."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName

from reports.documents.blocks import (
    NUMERIC_STYLES,
    Block,
    Cell,
    Chart,
    Column,
    Document,
    KeyFigures,
    Row,
    Section,
    Table,
    Text,
    Value,
)
from reports.documents.formatting import NUMBER_FORMATS, shown
from reports.documents.workbook_charts import CHART_ROWS, Span, add_chart
from reports.documents.workbook_values import save_with_values

NAVY = "16324F"
FONTS = {
    "": Font(name="Arial", size=10),
    "total": Font(name="Arial", size=10, bold=True),
    "header": Font(name="Arial", size=10, bold=True, color="FFFFFF"),
    "note": Font(name="Arial", size=9, color="555555"),
    "title": Font(name="Arial", size=14, bold=True, color=NAVY),
    "section": Font(name="Arial", size=11, bold=True, color=NAVY),
    "draft": Font(name="Arial", size=10, bold=True, color="B91C1C"),
}
FONTS |= {"heading": FONTS["total"], "marked": FONTS["total"]}
FILLS = {
    role: PatternFill("solid", fgColor=colour)
    for role, colour in {"header": NAVY, "heading": "E8EDF3", "marked": "FDF3D7", "closed": "D0D4D9"}.items()
}
RULE = Border(bottom=Side("thin", color="D5DBE3"))
COLUMN_WIDTH, WIDEST_FIRST_COLUMN, LINE_HEIGHT = 18, 62, 13.5
FEWEST_COLUMNS = 6


@dataclass
class _Workings:
    """What the sheets of one workbook share."""

    book: Workbook
    values: dict[tuple[int, str], Value] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    charts: list[tuple[Any, int, Chart]] = field(default_factory=list)


def _figures_table(block: KeyFigures) -> Table:
    rows = [
        Row([each.label, replace(each.cell, style=None) if each.cell.style == "text" else each.cell, each.remark])
        for each in block.figures
    ]
    return Table([Column(""), Column("", "amount"), Column("")], rows, has_header=False)


class _Sheet:
    def __init__(self, workings: _Workings, title: str, blocks: list[Block]) -> None:
        self.workings, self.row = workings, 1
        self.sheet = workings.book.create_sheet(title)
        self.number = len(workings.book.worksheets)
        tables = [block for block in blocks if isinstance(block, Table)]
        labels = [len(shown(table.cells(row)[0].value)) + 2 * row.indent for table in tables for row in table.rows]
        labels += [len(figure.label) for block in blocks if isinstance(block, KeyFigures) for figure in block.figures]
        first = min(max([COLUMN_WIDTH, *labels]) + 6, WIDEST_FIRST_COLUMN)
        self.widths = [first, *[COLUMN_WIDTH] * (max([FEWEST_COLUMNS, *(len(t.columns) for t in tables)]) - 1)]
        if any(table.columns[1].label == "Row" for table in tables if len(table.columns) > 1):
            self.widths[1] = 7
        for column, width in enumerate(self.widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.sheet.sheet_view.showGridLines = False
        self.sheet.page_setup.orientation, self.sheet.page_setup.paperSize = "landscape", 9
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def _name(self, name: str, column: int, first_row: int, last_row: int) -> None:
        letter = get_column_letter(column)
        area = f"${letter}${first_row}" + (f":${letter}${last_row}" if last_row > first_row else "")
        self.workings.book.defined_names[name] = DefinedName(
            name, attr_text=f"{quote_sheetname(self.sheet.title)}!{area}"
        )
        self.workings.spans[name] = Span(self.sheet, column, first_row, last_row)

    def _put(self, column: int, cell: Cell, role: str, *, to_the_edge: bool = False, indent: int = 0) -> Any:
        target = self.sheet.cell(self.row, column)
        if cell.formula:
            target.value = f"={cell.formula}"
            self.workings.values[self.number, target.coordinate] = cell.value
        elif isinstance(cell.value, str):
            # Set as a string outright, or text that begins with = would be stored as a formula.
            target.value = ILLEGAL_CHARACTERS_RE.sub(" ", cell.value)
            target.data_type, target.quotePrefix = "s", cell.value.startswith(("=", "+", "-", "@"))
        else:
            target.value = cell.value
        target.font, target.number_format = FONTS[role], NUMBER_FORMATS[cell.style or "text"]
        side = "right" if cell.style in NUMERIC_STYLES else "left"
        target.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True, indent=indent)
        if fill := FILLS.get("closed" if cell.closed else role):
            target.fill = fill
        if to_the_edge and column < len(self.widths):
            self.sheet.merge_cells(
                start_row=self.row, end_row=self.row, start_column=column, end_column=len(self.widths)
            )
        if cell.name:
            self._name(cell.name, column, self.row, self.row)
        if isinstance(cell.value, str):
            # Rows do not grow by themselves around merged cells.
            room = sum(self.widths[column - 1 : None if to_the_edge else column]) - 2 * indent
            lines = sum(math.ceil((len(line) or 1) / room) for line in cell.value.split("\n"))
            height = self.sheet.row_dimensions[self.row].height or 0
            if lines > 1:
                self.sheet.row_dimensions[self.row].height = min(max(height, lines * LINE_HEIGHT + 2), 409)
        return target

    def line(self, text: str, role: str = "") -> None:
        self._put(1, Cell(text), role, to_the_edge=True)
        self.row += 1

    def _table_row(self, table: Table, row: Row, role: str) -> None:
        places = {
            f"{column.key}{suffix}": f"{get_column_letter(place)}{self.row - rows_up}"
            for place, column in enumerate(table.columns, 1)
            for suffix, rows_up in (("", 0), ("_above", 1))
        }
        for place, cell in enumerate(table.cells(row)):
            resolved = replace(cell, formula=cell.formula.format_map(places))
            is_last_text = place == len(table.columns) - 1 and table.columns[-1].style == "text"
            follows_number = place > 0 and table.columns[place - 1].style in NUMERIC_STYLES
            indent = int(follows_number and cell.style == "text") if place else row.indent
            self._put(place + 1, resolved, role, to_the_edge=is_last_text, indent=indent).border = RULE
        self.row += 1

    def table(self, table: Table) -> None:
        if table.has_header:
            self._table_row(table, Row([column.label for column in table.columns]), "header")
        first = self.row
        for row in table.rows:
            self._table_row(table, row, row.role)
        for place, column in enumerate(table.columns, 1):
            if table.name and column.key:
                self._name(f"{table.name}_{column.key}", place, first, self.row - 1)
        if len(table.rows) > 40 and first < 10:
            self.sheet.freeze_panes, self.sheet.print_title_rows = f"B{first}", f"{first - 1}:{first - 1}"

    def section(self, section: Section) -> None:
        self.row += 1
        self.line(section.title, "section")
        for place, block in enumerate(section.blocks):
            self.row += place > 0 and isinstance(block, Table)
            if isinstance(block, Text):
                self.line(block.text, "note" if block.is_note else "")
            elif isinstance(block, KeyFigures):
                self.table(_figures_table(block))
            elif isinstance(block, Table):
                self.table(block)
            elif isinstance(block, Chart) and any(plot.column for plot in block.plots):
                self.workings.charts.append((self.sheet, self.row, block))
                self.row += CHART_ROWS


def render_workbook(document: Document) -> bytes:
    workings = _Workings(Workbook())
    workings.book.remove(workings.book.worksheets[0])
    workings.book.properties.creator, workings.book.properties.title = "AtRisk", document.title
    sheets: dict[str, list[Section]] = {}
    for section in document.sections:
        if section.shown not in ("annex", "not in workbook"):
            sheets.setdefault(section.sheet or "Report", []).append(section)
    for title, sections in sheets.items():
        sheet = _Sheet(workings, title, [block for section in sections for block in section.blocks])
        sheet.line(document.title, "title")
        sheet.sheet.row_dimensions[1].height = 22
        sheet.line(f"{document.entity['name']}{f', as of {document.day}' * bool(document.day)}. {document.basis}.")
        sheet.line(f"{document.status}. {document.footer}", "draft" if document.is_draft else "note")
        if document.entity["notice"]:
            sheet.line(document.entity["notice"], "note")
        for section in sections:
            sheet.section(section)
    for worksheet, row, chart in workings.charts:
        add_chart(worksheet, row, chart, workings.spans)
    return save_with_values(workings.book, workings.values)
