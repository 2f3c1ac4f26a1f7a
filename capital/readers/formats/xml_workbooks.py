"""The XML workbooks of Excel 2003, which many fund providers still offer under the ending .xls."""

import io
import re
from functools import partial
from xml.parsers import expat

from capital.readers import limits
from capital.readers.formats.decoding import as_utf8
from capital.readers.formats.extents import require_xml_extent
from capital.readers.formats.workbooks import (
    MergedRange,
    NumberFormat,
    Rows,
    Sheet,
    count_cells,
    grid_of,
    pad_row,
    parse_number_format,
    refuse_entity,
)

NAMED_FORMATS = {"Percent": "0.00%"}
DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?P<name>(?!utf)[\w-]+)""", re.I)
BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
"""Programs that write these files by hand leave the ampersand in a name such as S&P as it is."""

Attributes = dict[str, str]


def xml_sheets(name: str, content: bytes) -> list[Sheet]:
    """The workbook's worksheets, all read at once."""
    require_xml_extent(name, io.BytesIO(content))
    declared = DECLARED_ENCODING.match(content)
    text = as_utf8(name, content, declared["name"].decode() if declared else "").text
    collector = _SheetCollector(name)
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = collector.start_element
    parser.EndElementHandler = collector.end_element
    parser.CharacterDataHandler = collector.texts.append
    parser.EntityDeclHandler = refuse_entity
    parser.Parse(BARE_AMPERSAND.sub(b"&amp;", text.lstrip()), True)
    return collector.sheets


def _without_prefix(name: str) -> str:
    return name.rpartition(":")[2]


class _SheetCollector:
    """Builds the sheets from the XML parser's events. A row or cell follows the last, unless it has an index."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.sheets: list[Sheet] = []
        self.cells_in_earlier_sheets = 0
        self.style_name = ""
        self.formats: dict[str, NumberFormat | None] = {}
        # The current sheet.
        self.sheet_name = ""
        self.is_visible = True
        self.rows: Rows = []
        self.merged_ranges: list[MergedRange] = []
        self.hidden_rows: list[int] = []
        self.column_styles: dict[int, str] = {}
        self.width = 0
        # The current row and cell, counted from 0, and those that follow them.
        self.row_number = 0
        self.next_row = 0
        self.row_style = ""
        self.column_number = 0
        self.next_column = 0
        self.cell_style = ""
        self.data_type = ""
        self.texts: list[str] = []
        self.is_in_comment = False

    def start_element(self, prefixed_tag: str, prefixed_attributes: Attributes) -> None:
        tag = _without_prefix(prefixed_tag)
        attributes = {_without_prefix(name): value for name, value in prefixed_attributes.items()}
        if tag == "Cell":
            self._start_cell(attributes)
        elif tag in ("Data", "Visible"):
            self.data_type = attributes.get("Type", "")
            self.texts.clear()
        elif tag == "Row":
            self._start_row(attributes)
        elif tag == "Column":
            self._start_column(attributes)
        elif tag == "Worksheet":
            self._start_sheet(attributes)
        elif tag == "Comment":
            self.is_in_comment = True
        elif tag == "Style":
            self.style_name = attributes.get("ID", "")
            self.formats[self.style_name] = self.formats.get(attributes.get("Parent", ""))
        elif tag == "NumberFormat":
            code = attributes.get("Format", "")
            self.formats[self.style_name] = parse_number_format(NAMED_FORMATS.get(code, code))

    def end_element(self, prefixed_tag: str) -> None:
        tag = _without_prefix(prefixed_tag)
        if tag == "Data" and not self.is_in_comment:
            self._put("".join(self.texts).strip())
        elif tag == "Comment":
            self.is_in_comment = False
        elif tag == "Visible":
            self.is_visible = "Hidden" not in "".join(self.texts)
        elif tag == "Worksheet":
            read_grid = partial(grid_of, self.rows, self.merged_ranges, self.hidden_rows)
            self.sheets.append(Sheet(self.sheet_name, self.is_visible, read_grid, partial(count_cells, self.rows)))

    def _start_sheet(self, attributes: Attributes) -> None:
        self.cells_in_earlier_sheets += len(self.rows) * self.width
        self.sheet_name = attributes["Name"]
        self.is_visible = True
        self.rows = []
        self.merged_ranges = []
        self.hidden_rows = []
        self.column_styles = {}
        self.width = 0
        self.next_row = 0
        self.next_column = 0

    def _start_column(self, attributes: Attributes) -> None:
        first = _place(attributes, self.next_column)
        self.next_column = first + 1 + _count(attributes, "Span")
        for place in range(first, min(self.next_column, limits.MOST_COLUMNS)):
            self.column_styles[place] = attributes.get("StyleID", "")

    def _start_row(self, attributes: Attributes) -> None:
        self.row_number = _place(attributes, self.next_row)
        self.next_row = self.row_number + 1 + _count(attributes, "Span")
        self.next_column = 0
        self.row_style = attributes.get("StyleID", "")
        if attributes.get("Hidden") == "1":
            self.hidden_rows.append(self.row_number)

    def _start_cell(self, attributes: Attributes) -> None:
        self.column_number = _place(attributes, self.next_column)
        self.next_column = self.column_number + 1 + _count(attributes, "MergeAcross")
        self.cell_style = attributes.get("StyleID") or self.row_style or self.column_styles.get(self.column_number, "")
        if rows_below := _count(attributes, "MergeDown"):
            self.merged_ranges.append(MergedRange(self.row_number, self.row_number + rows_below, self.column_number))

    def _put(self, text: str) -> None:
        if not text:
            return
        self.width = max(self.width, self.column_number + 1)
        row_count = self.row_number + 1
        cell_count = self.cells_in_earlier_sheets + row_count * self.width
        limits.require_shape(self.file_name, rows=row_count, columns=self.width, cells=cell_count, workbook=True)
        while len(self.rows) < row_count:
            self.rows.append([])
        row = self.rows[self.row_number]
        pad_row(row, self.column_number + 1)
        row[self.column_number] = self._value(text)

    def _value(self, text: str) -> object:
        if self.data_type == "DateTime":
            day, _, _ = text.partition("T")
            return day
        if self.data_type == "Boolean":
            return text == "1"
        if self.data_type != "Number":
            return text
        try:
            number = float(text)
        except ValueError:  # Some programs mark a missing number with a dash.
            return text
        number_format = self.formats.get(self.cell_style)
        return number_format(number) if number_format else number


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes.get(name, 0)), 0)


def _place(attributes: Attributes, next_place: int) -> int:
    """Where a row, column or cell stands. An index that leads backwards would overwrite a value."""
    place = int(attributes.get("Index", next_place + 1)) - 1
    if place < next_place:
        raise ValueError("its rows or cells are out of order")
    return place
