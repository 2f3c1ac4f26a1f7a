"""Excel's workbooks. Calamine reads the values, and what it drops is looked up in the sheet's XML.

That XML can be very large, so it is searched with regular expressions and never parsed whole.
"""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import cast
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from capital.readers.formats.extents import column_number, count_xlsx_cells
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

# Any tag may have a namespace's prefix, as in <x:c>.
_CELL_START = rb"<(?:\w+:)?c\s"
_CELL_END = rb"</(?:\w+:)?c>"
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>)"
_EMPTY_VALUE = rb"<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>"
_ADDRESS = re.compile(rb"""\sr=["'](?P<letters>[A-Za-z]+)(?P<row>\d+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*\bhidden=["'](?:1|true)[^>]*>""")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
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
    # Calamine reads all the workbook's texts at once, so it is not opened until the sheets have been measured.
    open_workbook = cache(lambda: CalamineWorkbook.from_filelike(io.BytesIO(content)))
    links = {link.get("Id"): link for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    sheets = []
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link_ids = [value for attribute, value in sheet.items() if attribute.endswith("}id")]
        link = links.get(link_ids[0])
        if link is None or not link.get("Type", "").endswith("/worksheet"):
            continue
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target"))).lstrip("/")
        sheet_name = sheet.attrib["name"]
        is_visible = sheet.get("state", "visible") == "visible"
        read_grid = partial(_read_grid, archive, path, open_workbook, sheet_name)
        sheets.append(Sheet(sheet_name, is_visible, read_grid, partial(_count_cells, name, archive, path)))
    return sheets


def _count_cells(name: str, archive: ZipFile, path: str) -> int:
    with archive.open(path) as file:
        return count_xlsx_cells(name, file)


def _read_grid(archive: ZipFile, path: str, open_workbook: Callable[[], CalamineWorkbook], sheet_name: str) -> Grid:
    xml = archive.read(path)
    sheet = open_workbook().get_sheet_by_name(sheet_name)
    rows = cast(Rows, sheet.to_python(skip_empty_area=False))
    _apply_number_formats(rows, xml, _formats_by_style(archive))
    _restore_faults(rows, xml)
    merged_ranges = []
    for (first_row, first_column), (last_row, _) in sheet.merged_cell_ranges or ():
        merged_ranges.append(MergedRange(first_row, last_row, first_column))
    return grid_of(rows, merged_ranges, _hidden_rows(xml))


def _hidden_rows(xml: bytes) -> list[int]:
    if b"hidden=" not in xml:
        return []
    rows = []
    for tag in _HIDDEN_ROW.findall(xml):
        if number := _ROW_NUMBER.search(tag):
            rows.append(int(number[1]) - 1)
    return rows


def _row_and_column(attributes: bytes) -> tuple[int, int]:
    """Where the cell with these XML attributes is, counted from 0."""
    address = _ADDRESS.search(b" " + attributes)
    if not address:
        raise ValueError("its cells have no addresses")
    return int(address["row"]) - 1, column_number(address["letters"]) - 1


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
