"""Writes sections down one worksheet. Rows and columns count from one, as they do in Excel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName

from reports.documents.blocks import NUMERIC_STYLES, Cell, Chart, Document, KeyFigures, Row, Section, Table, Text, Value
from reports.documents.characters import printable
from reports.documents.formatting import NUMBER_FORMATS, shown
from reports.documents.workbook.charts import CHART_ROWS, PlacedChart, Span
from reports.documents.workbook.styles import CLOSED_FILL, FILLS, FONTS, RULE

# Widths are in characters.
COLUMN_WIDTH = 18
ROW_CODE_WIDTH = 7
WIDEST_FIRST_COLUMN = 62
FIRST_COLUMN_MARGIN = 6
INDENT_WIDTH = 2
FEWEST_COLUMNS = 6
# Heights are in points.
LINE_HEIGHT = 13.5
ROW_PADDING = 2
TITLE_HEIGHT = 22
TALLEST_ROW = 409
# A long table that begins near the top of its sheet keeps its header in view.
MOST_ROWS_UNFROZEN = 40
MOST_FROZEN_ROWS = 8
A4 = 9
FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass
class Workings:
    """What the sheets of one workbook share."""

    book: Workbook
    formula_results: dict[tuple[int, str], Value] = field(default_factory=dict)
    """The result of each formula, by its sheet's number and its cell."""
    spans: dict[str, Span] = field(default_factory=dict)
    """The cells that each name stands for."""
    charts: list[PlacedChart] = field(default_factory=list)


def _column_widths(sections: Sequence[Section]) -> list[int]:
    """The first column fits the longest label. An official template's second column holds only row codes."""
    label_width = COLUMN_WIDTH
    column_count = FEWEST_COLUMNS
    has_row_codes = False
    for section in sections:
        for block in section.blocks:
            if isinstance(block, KeyFigures):
                for figure in block.figures:
                    label_width = max(label_width, len(figure.label))
        for table in section.tables:
            column_count = max(column_count, len(table.columns))
            if len(table.columns) > 1 and table.columns[1].label == "Row":
                has_row_codes = True
            for row in table.rows:
                label = shown(table.cells(row)[0].value)
                label_width = max(label_width, len(label) + INDENT_WIDTH * row.indent)

    widths = [COLUMN_WIDTH] * column_count
    widths[0] = min(label_width + FIRST_COLUMN_MARGIN, WIDEST_FIRST_COLUMN)
    if has_row_codes:
        widths[1] = ROW_CODE_WIDTH
    return widths


def _indent(table: Table, row: Row, place: int, cell: Cell) -> int:
    """A label has its row's indent. Text is also set off from a column of numbers on its left, which it would touch."""
    if place == 0:
        return row.indent
    follows_numbers = table.columns[place - 1].style in NUMERIC_STYLES
    return 1 if follows_numbers and cell.style == "text" else 0


class SheetWriter:
    """Adds a worksheet to the workbook, and fills it from the top. `row` is the next row to be written."""

    def __init__(self, workings: Workings, title: str, sections: Sequence[Section]) -> None:
        self.workings = workings
        self.sheet = workings.book.create_sheet(title)
        self.sheet_number = len(workings.book.worksheets)
        self.widths = _column_widths(sections)
        self.row = 1
        self._set_up_page()

    def _set_up_page(self) -> None:
        for column, width in enumerate(self.widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.sheet.sheet_view.showGridLines = False
        self.sheet.page_setup.orientation = "landscape"
        self.sheet.page_setup.paperSize = A4
        # It prints one page wide, and as many pages long as it needs.
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def write_heading(self, document: Document) -> None:
        """Writes the lines that say what the document is, whose it is, and whether it is approved."""
        self._write_line(document.title, "title")
        self.sheet.row_dimensions[1].height = TITLE_HEIGHT
        subject = document.entity["name"]
        if document.day:
            subject += f", as of {document.day}"
        self._write_line(f"{subject}. {document.basis}.")
        self._write_line(f"{document.status}. {document.footer}", "draft" if document.is_draft else "note")
        if document.entity["notice"]:
            self._write_line(document.entity["notice"], "note")

    def write_section(self, section: Section) -> None:
        """Writes the section's title and blocks. For a chart it leaves room, and notes where."""
        self.row += 1
        self._write_line(section.title, "section")
        for place, block in enumerate(section.blocks):
            if isinstance(block, Text):
                self._write_line(block.text, "note" if block.is_note else "")
            elif isinstance(block, KeyFigures):
                self._write_table(block.as_table())
            elif isinstance(block, Table):
                if place > 0:
                    self.row += 1
                self._write_table(block)
            elif isinstance(block, Chart) and any(plot.column for plot in block.plots):
                self.workings.charts.append(PlacedChart(block, self.sheet, self.row))
                self.row += CHART_ROWS

    def _write_line(self, text: str, role: str = "") -> None:
        self._write_cell(1, Cell(text), role, to_the_edge=True)
        self.row += 1

    def _write_table(self, table: Table) -> None:
        if table.has_header:
            self._write_row(table, Row([column.label for column in table.columns]), "header")
        first_row = self.row
        for row in table.rows:
            self._write_row(table, row, row.role)
        for number, column in enumerate(table.columns, 1):
            if table.name and column.key:
                self._define_name(f"{table.name}_{column.key}", Span(self.sheet, number, first_row, self.row - 1))
        header_row = first_row - 1
        if len(table.rows) > MOST_ROWS_UNFROZEN and header_row <= MOST_FROZEN_ROWS:
            self.sheet.freeze_panes = f"B{first_row}"
            self.sheet.print_title_rows = f"{header_row}:{header_row}"

    def _write_row(self, table: Table, row: Row, role: str) -> None:
        addresses = self._addresses_in_row(table)
        last_place = len(table.columns) - 1
        ends_in_text = table.columns[-1].style == "text"
        for place, cell in enumerate(table.cells(row)):
            if cell.formula:
                cell = replace(cell, formula=cell.formula.format_map(addresses))
            target = self._write_cell(
                place + 1,
                cell,
                role,
                to_the_edge=ends_in_text and place == last_place,
                indent=_indent(table, row, place, cell),
            )
            target.border = RULE
        self.row += 1

    def _addresses_in_row(self, table: Table) -> dict[str, str]:
        """What `{key}` and `{key_above}` stand for in a formula of the current row."""
        addresses = {}
        for number, column in enumerate(table.columns, 1):
            letter = get_column_letter(number)
            addresses[column.key] = f"{letter}{self.row}"
            addresses[f"{column.key}_above"] = f"{letter}{self.row - 1}"
        return addresses

    def _write_cell(self, column: int, cell: Cell, role: str, *, to_the_edge: bool = False, indent: int = 0) -> Any:
        """Writes a cell of the current row, and returns openpyxl's. `to_the_edge` merges it with all on its right."""
        target = self.sheet.cell(self.row, column)
        self._set_value(target, cell)
        target.font = FONTS[role]
        target.number_format = NUMBER_FORMATS[cell.style or "text"]
        side = "right" if cell.style in NUMERIC_STYLES else "left"
        target.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True, indent=indent)
        if cell.closed:
            target.fill = CLOSED_FILL
        elif role in FILLS:
            target.fill = FILLS[role]

        last_column = len(self.widths) if to_the_edge else column
        if last_column > column:
            self.sheet.merge_cells(start_row=self.row, end_row=self.row, start_column=column, end_column=last_column)
        if cell.name:
            self._define_name(cell.name, Span(self.sheet, column, self.row, self.row))
        if isinstance(cell.value, str):
            width = sum(self.widths[column - 1 : last_column]) - INDENT_WIDTH * indent
            self._fit_row_to(cell.value, width)
        return target

    def _set_value(self, target: Any, cell: Cell) -> None:
        if cell.formula:
            target.value = f"={cell.formula}"
            self.workings.formula_results[self.sheet_number, target.coordinate] = cell.value
        elif isinstance(cell.value, str):
            target.value = printable(cell.value)
            # Text stays text. Otherwise one that begins with = would be a formula, at once or when it is edited.
            target.data_type = "s"
            target.quotePrefix = cell.value.startswith(FORMULA_STARTS)
        else:
            target.value = cell.value

    def _fit_row_to(self, text: str, width: int) -> None:
        """Makes the current row tall enough for the wrapped text. Around merged cells, Excel does not."""
        line_count = sum(math.ceil(max(len(line), 1) / width) for line in text.split("\n"))
        dimensions = self.sheet.row_dimensions[self.row]
        if line_count > 1:
            needed = line_count * LINE_HEIGHT + ROW_PADDING
            dimensions.height = min(max(dimensions.height or 0, needed), TALLEST_ROW)

    def _define_name(self, name: str, span: Span) -> None:
        letter = get_column_letter(span.column)
        area = f"${letter}${span.first_row}"
        if span.last_row > span.first_row:
            area += f":${letter}${span.last_row}"
        address = f"{quote_sheetname(self.sheet.title)}!{area}"
        self.workings.book.defined_names[name] = DefinedName(name, attr_text=address)
        self.workings.spans[name] = span
