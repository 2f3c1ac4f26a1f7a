"""OpenDocument spreadsheets, read as a stream, since one element can stand for a million rows."""

from functools import partial
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from capital.readers import limits
from capital.readers.formats.workbooks import Merge, Percentage, Sheet, grid_of

CELLS = ("table:table-cell", "table:covered-table-cell")
WHITE_SPACE = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n", "text:p": "\n"}


def _value(attributes: dict[str, str], text: str) -> Any:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return text
    if kind == "float" and text.isdecimal() and text.lstrip("0") == attributes["office:value"] != text:
        return text  # An identifier that its format gives leading zeros.
    if kind in ("float", "currency", "percentage"):
        return (Percentage if kind == "percentage" else float)(attributes["office:value"])
    if kind == "boolean":
        return attributes["office:boolean-value"]
    return attributes["office:date-value"].partition("T")[0] if kind == "date" else text


class _Content:
    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self.hidden_styles: set[str] = set()
        self.rows: list[list[Any]] = []
        self.merges: list[Merge] = []
        self.row: list[Any] = []
        self.cell: dict[str, str] = {}
        self.texts: list[str] = []
        self.style = ""
        self.in_comment = False
        self.row_number = self.column_number = self.row_repeats = self.width = self.earlier_cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in CELLS:
            self.cell, self.texts = attributes, []
        elif tag in WHITE_SPACE:
            self.text(WHITE_SPACE[tag])
        elif tag == "table:table-row":
            self.row, self.column_number = [], 0
            self.row_repeats = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
        elif tag == "table:table":
            self.earlier_cells += len(self.rows) * self.width
            self.rows, self.merges, self.row_number, self.width = [], [], 0, 0
            is_visible = attributes.get("table:style-name") not in self.hidden_styles
            self.sheets.append(Sheet(attributes["table:name"], is_visible, partial(grid_of, self.rows, self.merges)))
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, text: str) -> None:
        if not self.in_comment:
            self.texts.append(text)

    def _end_cell(self) -> None:
        repeats = max(int(self.cell.get("table:number-columns-repeated", 1)), 1)
        if (value := _value(self.cell, "".join(self.texts).strip())) != "":
            self.width = max(self.width, self.column_number + repeats)
            rows = self.row_number + self.row_repeats
            cells = self.earlier_cells + rows * self.width
            limits.require_shape(self.name, rows=rows, columns=self.width, cells=cells, workbook=True)
            self.row += [""] * (self.column_number - len(self.row)) + [value] * repeats
            if (spanned := int(self.cell.get("table:number-rows-spanned", 1))) > 1:
                self.merges.append((self.row_number, self.row_number + spanned - 1, self.column_number))
        self.column_number += repeats

    def end(self, tag: str) -> None:
        if tag in CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            if self.row:
                self.rows += [[] for _ in range(self.row_number - len(self.rows))]
                self.rows += [self.row.copy() for _ in range(self.row_repeats)]
            self.row_number += self.row_repeats
        elif tag == "office:annotation":
            self.in_comment = False


def _refuse_entity(*_: Any) -> None:
    raise ValueError("it declares XML entities")


def ods_sheets(name: str, archive: ZipFile) -> list[Sheet]:
    content, parser = _Content(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = content.text, _refuse_entity
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return content.sheets
