"""Excel's workbooks. Calamine reads the values, and what it drops is looked up in the sheet's XML.

That XML can be very large, so it is searched with regular expressions and never parsed whole.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import partial
from typing import cast
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from capital.readers import limits
from capital.readers.formats.workbooks import (
    MergedRange,
    NumberFormat,
    Percentage,
    Rows,
    Sheet,
    grid_of,
    pad_row,
    parse_number_format,
)
from capital.readers.grid import Grid

BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
NOT_CALCULATED = "#UNCALCULATED"
LETTERS_IN_ALPHABET = 26
BYTES_AT_A_TIME = 16 * limits.MEGABYTE
BLOCK_OVERLAP = 200
"""Blocks of XML overlap by this many bytes, so that a tag that is cut by one block's end is still found."""

# Any tag may have a namespace's prefix, as in <x:c>.
_CELL_START = rb"<(?:\w+:)?c\s"
_CELL_END = rb"</(?:\w+:)?c>"
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>)"
_EMPTY_VALUE = rb"<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>"
_ADDRESS = re.compile(rb"""\sr=["'](?P<letters>[A-Za-z]+)(?P<row>\d+)""")
_ADDRESS_OF_FILLED_CELL = re.compile(_ADDRESS.pattern + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(
    _CELL_START
    + rb"""(?P<attributes>[^>]*\bt=["']e["'][^>]*)(?<!/)>"""
    + rb"(?:%s)?(?:<[^/>]*>(?P<error>[^<]*))?" % _FORMULA
)
_FORMULA_WITHOUT_VALUE = re.compile(
    _CELL_START + rb"(?P<attributes>[^>]*)>%s(?:%s)?" % (_FORMULA, _EMPTY_VALUE) + _CELL_END
)


def xlsx_sheets(name: str, content: bytes, archive: ZipFile) -> list[Sheet]:
    """The workbook's worksheets, without its sheets of charts or macros."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            is_visible = sheet.visible == SheetVisibleEnum.Visible
            sheets.append(Sheet(sheet.name, is_visible, partial(_read_grid, name, archive, workbook, sheet.name)))
    return sheets


def _read_grid(name: str, archive: ZipFile, workbook: CalamineWorkbook, sheet_name: str) -> Grid:
    path = _sheet_path(archive, sheet_name)
    _require_cell_count(name, archive, path)
    xml = archive.read(path)
    _require_extent(name, xml)

    sheet = workbook.get_sheet_by_name(sheet_name)
    rows = cast(Rows, sheet.to_python(skip_empty_area=False))
    _apply_number_formats(rows, xml, _formats_by_style(archive))
    _restore_faults(rows, xml)
    merged_ranges = []
    for (first_row, first_column), (last_row, _) in sheet.merged_cell_ranges or ():
        merged_ranges.append(MergedRange(first_row, last_row, first_column))
    return grid_of(rows, merged_ranges)


def _sheet_path(archive: ZipFile, sheet_name: str) -> str:
    """Where the sheet's XML is in the archive."""
    link_ids = {}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id"):
                link_ids[sheet.get("name")] = value
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target") for link in links}
    path = posixpath.join("/xl", targets[link_ids[sheet_name]])
    return posixpath.normpath(path).lstrip("/")


def _require_cell_count(name: str, archive: ZipFile, path: str) -> None:
    """Counting is much quicker than finding the extent, and also covers cells without an address."""
    cell_count = 0
    with archive.open(path) as file:
        while block := file.read(limits.MEGABYTE):
            cell_count += block.count(b"</c>") + block.count(b"</x:c>")
            limits.require_shape(name, cells=cell_count, workbook=True)


def _require_extent(name: str, xml: bytes) -> None:
    """Calamine fills the whole rectangle up to the furthest value, and ends the process if memory runs out."""
    column_letters: set[bytes] = set()
    last_row = 0
    for start in range(0, len(xml), BYTES_AT_A_TIME):
        addresses = _ADDRESS_OF_FILLED_CELL.findall(xml[start : start + BYTES_AT_A_TIME + BLOCK_OVERLAP])
        column_letters.update(letters for letters, _ in addresses)
        for row in {row for _, row in addresses}:
            last_row = max(last_row, int(row))
    last_column = max((_column_number(letters) for letters in column_letters), default=0)
    limits.require_shape(name, rows=last_row, columns=last_column, cells=last_row * last_column, workbook=True)


def _column_number(letters: bytes) -> int:
    """Column A has the number 1, and column AA has 27."""
    number = 0
    for letter in letters.upper():
        number = number * LETTERS_IN_ALPHABET + letter - ord("A") + 1
    return number


def _row_and_column(attributes: bytes) -> tuple[int, int]:
    """Where the cell with these XML attributes is, counted from 0."""
    address = _ADDRESS.search(b" " + attributes)
    if not address:
        raise ValueError("its cells have no addresses")
    return int(address["row"]) - 1, _column_number(address["letters"]) - 1


def _formats_by_style(archive: ZipFile) -> dict[bytes, NumberFormat]:
    """The formats that change what a number means, by the number of their style as a sheet's XML writes it."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = dict(BUILT_IN_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[custom.get("numFmtId")] = custom.get("formatCode", "")
    formats = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if number_format := parse_number_format(codes.get(style.get("numFmtId"), "")):
            formats[str(number).encode()] = number_format
    return formats


def _apply_number_formats(rows: Rows, xml: bytes, formats: dict[bytes, NumberFormat]) -> None:
    if not formats:
        return
    styled_cell = _CELL_START + rb"""(?P<attributes>[^>]*\bs=["'](?P<style>%s)["'][^>]*)(?<!/)>""" % b"|".join(formats)
    for cell in re.finditer(styled_cell, xml):
        row, column = _row_and_column(cell["attributes"])
        if row >= len(rows) or column >= len(rows[row]):
            continue
        value = rows[row][column]
        if isinstance(value, int | float) and not isinstance(value, bool | Percentage):
            rows[row][column] = formats[cell["style"]](value)


def _restore_faults(rows: Rows, xml: bytes) -> None:
    """Writes in the errors and the uncalculated formulas, which calamine gives as empty cells."""
    for attributes, fault in _faults(xml):
        row, column = _row_and_column(attributes)
        while len(rows) <= row:
            rows.append([])
        pad_row(rows[row], column + 1)
        rows[row][column] = fault


def _faults(xml: bytes) -> Iterator[tuple[bytes, str]]:
    """Each faulty cell's attributes, and the text that stands for it. A plain search rules out most sheets."""
    if b'"e"' in xml or b"'e'" in xml:
        for cell in _ERROR_CELL.finditer(xml):
            yield cell["attributes"], (cell["error"] or b"#ERROR").decode()
    if b"f>" in xml:
        for cell in _FORMULA_WITHOUT_VALUE.finditer(xml):
            gives_empty_text = b'"str"' in cell["attributes"]
            if not gives_empty_text:
                yield cell["attributes"], NOT_CALCULATED
