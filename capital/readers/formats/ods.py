"""OpenDocument spreadsheets. They are read as a stream, since one element can stand for a million rows."""

from functools import partial
from xml.parsers import expat
from zipfile import ZipFile

from capital.readers import limits
from capital.readers.formats.extents import require_ods_extent
from capital.readers.formats.workbooks import (
    MergedRange,
    Percentage,
    Rows,
    Sheet,
    count_cells,
    grid_of,
    pad_row,
    refuse_entity,
)

CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
WHITE_SPACE_TAGS = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n", "text:p": "\n"}

Attributes = dict[str, str]


def ods_sheets(name: str, archive: ZipFile) -> list[Sheet]:
    with archive.open("content.xml") as file:
        require_ods_extent(name, file)
    collector = _SheetCollector(name)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = collector.start_element
    parser.EndElementHandler = collector.end_element
    parser.CharacterDataHandler = collector.add_text
    parser.EntityDeclHandler = refuse_entity
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return collector.sheets


class _SheetCollector:
    """Builds the sheets from the XML parser's events. Empty rows and cells are only counted, until a value follows."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.sheets: list[Sheet] = []
        self.cells_in_earlier_sheets = 0
        self.style_name = ""
        self.hidden_styles: set[str] = set()
        # The current sheet.
        self.rows: Rows = []
        self.merged_ranges: list[MergedRange] = []
        self.hidden_rows: list[int] = []
        self.width = 0
        # The current row.
        self.row: list[object] = []
        self.row_number = 0
        self.row_repeats = 0
        self.is_row_hidden = False
        # The current cell.
        self.column_number = 0
        self.cell_attributes: Attributes = {}
        self.cell_texts: list[str] = []
        self.is_in_comment = False

    def start_element(self, tag: str, attributes: Attributes) -> None:
        if tag in CELL_TAGS:
            self.cell_attributes = attributes
            self.cell_texts = []
        elif tag in WHITE_SPACE_TAGS:
            self.add_text(WHITE_SPACE_TAGS[tag])
        elif tag == "table:table-row":
            self.row = []
            self.column_number = 0
            self.row_repeats = _count(attributes, "table:number-rows-repeated")
            self.is_row_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self._start_sheet(attributes)
        elif tag == "office:annotation":
            self.is_in_comment = True
        elif tag == "style:style":
            self.style_name = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style_name)

    def add_text(self, text: str) -> None:
        if not self.is_in_comment:
            self.cell_texts.append(text)

    def end_element(self, tag: str) -> None:
        if tag in CELL_TAGS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "office:annotation":
            self.is_in_comment = False

    def _start_sheet(self, attributes: Attributes) -> None:
        self.cells_in_earlier_sheets += len(self.rows) * self.width
        self.rows = []
        self.merged_ranges = []
        self.hidden_rows = []
        self.width = 0
        self.row_number = 0
        is_visible = attributes.get("table:style-name") not in self.hidden_styles
        read_grid = partial(grid_of, self.rows, self.merged_ranges, self.hidden_rows)
        self.sheets.append(Sheet(attributes["table:name"], is_visible, read_grid, partial(count_cells, self.rows)))

    def _end_cell(self) -> None:
        repeats = _count(self.cell_attributes, "table:number-columns-repeated")
        value = _value(self.cell_attributes, "".join(self.cell_texts).strip())
        if value != "":
            self.width = max(self.width, self.column_number + repeats)
            self._require_shape()
            pad_row(self.row, self.column_number)
            self.row.extend([value] * repeats)
            rows_spanned = _count(self.cell_attributes, "table:number-rows-spanned")
            if rows_spanned > 1:
                last_row = self.row_number + rows_spanned - 1
                self.merged_ranges.append(MergedRange(self.row_number, last_row, self.column_number))
        self.column_number += repeats

    def _require_shape(self) -> None:
        row_count = self.row_number + self.row_repeats
        cell_count = self.cells_in_earlier_sheets + row_count * self.width
        limits.require_shape(self.file_name, rows=row_count, columns=self.width, cells=cell_count, workbook=True)

    def _end_row(self) -> None:
        if self.row:
            while len(self.rows) < self.row_number:
                self.rows.append([])
            for _ in range(self.row_repeats):
                self.rows.append(self.row.copy())
            if self.is_row_hidden:
                self.hidden_rows.extend(range(self.row_number, len(self.rows)))
        self.row_number += self.row_repeats


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)


def _value(attributes: Attributes, shown_text: str) -> object:
    value_type = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return shown_text
    if value_type == "float" and _has_leading_zeros(shown_text, attributes["office:value"]):
        return shown_text
    if value_type in ("float", "currency"):
        return float(attributes["office:value"])
    if value_type == "percentage":
        return Percentage(attributes["office:value"])
    if value_type == "boolean":
        return attributes["office:boolean-value"]
    if value_type == "date":
        day, _, _ = attributes["office:date-value"].partition("T")
        return day
    return shown_text


def _has_leading_zeros(shown_text: str, stored_number: str) -> bool:
    """Whether the cell's format shows the number as an identifier, such as 00123."""
    return shown_text.isdecimal() and shown_text != stored_number and shown_text.lstrip("0") == stored_number
