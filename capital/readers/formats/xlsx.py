"""Excel's workbooks. Calamine reads the values; what it drops is looked up in the sheet's XML."""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from capital.readers import limits
from capital.readers.formats.workbooks import Meaning, Sheet, grid_of, meaning_of
from capital.readers.grid import Grid

BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
NOT_CALCULATED = "#UNCALCULATED"
_CELL = rb"<(?:\w+:)?c\s"
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)""")
_ERROR = re.compile(
    _CELL + rb"""([^>]*\bt=["']e["'][^>]*)(?<!/)>(?:<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>))?(?:<[^/>]*>([^<]*))?"""
)
_FORMULA_ALONE = re.compile(
    _CELL
    + rb"([^>]*)><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>)(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?</(?:\w+:)?c>"
)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _place(attributes: bytes) -> tuple[int, int]:
    if not (reference := _REFERENCE.search(b" " + attributes)):
        raise ValueError("its cells have no addresses")
    return int(reference[2]) - 1, _column_number(reference[1]) - 1


def _meanings_by_style(archive: ZipFile) -> dict[bytes, Meaning]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = fromstring(archive.read("xl/styles.xml"))
    own = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats, used = BUILT_IN_FORMATS | own, styles.iterfind("{*}cellXfs/{*}xf")
    meanings = (meaning_of(formats.get(style.get("numFmtId"), "")) for style in used)
    return {b"%d" % place: meaning for place, meaning in enumerate(meanings) if meaning}


def _sheet_path(archive: ZipFile, sheet_name: str) -> str:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    links = {each.get("name"): link for each in sheets for key, link in each.items() if key.endswith("}id")}
    targets = {each.get("Id"): each.get("Target") for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    return posixpath.normpath(posixpath.join("/xl", targets[links[sheet_name]])).lstrip("/")


def _require_count(name: str, archive: ZipFile, path: str) -> None:
    """Much quicker than finding the extent, and it holds for cells without an address."""
    cells = 0
    with archive.open(path) as file:
        while block := file.read(limits.MEGABYTE):
            cells += block.count(b"</c>") + block.count(b"</x:c>")
            limits.require_shape(name, cells=cells, workbook=True)


def _require_extent(name: str, xml: bytes) -> None:
    """Calamine fills the whole rectangle up to the furthest value, and ends the process if memory runs out."""
    letters, rows, block = set[bytes](), 0, 1 << 24
    for start in range(0, len(xml), block):
        found = re.findall(rb"""\sr=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>""", xml[start : start + block + 200])
        letters.update(each for each, _ in found)
        rows = max([rows, *map(int, {each for _, each in found})])
    columns = max(map(_column_number, letters), default=0)
    limits.require_shape(name, rows=rows, columns=columns, cells=rows * columns, workbook=True)


def _faults(xml: bytes) -> Iterator[tuple[bytes, str]]:
    """The cells that calamine gives as empty, although they are not."""
    if b'"e"' in xml or b"'e'" in xml:
        yield from ((cell[1], (cell[2] or b"#ERROR").decode()) for cell in _ERROR.finditer(xml))
    if b"f>" in xml:
        yield from ((cell[1], NOT_CALCULATED) for cell in _FORMULA_ALONE.finditer(xml) if b'"str"' not in cell[1])


def _grid(name: str, archive: ZipFile, workbook: CalamineWorkbook, sheet_name: str) -> Grid:
    path = _sheet_path(archive, sheet_name)
    _require_count(name, archive, path)
    xml = archive.read(path)
    _require_extent(name, xml)
    sheet = workbook.get_sheet_by_name(sheet_name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    if meanings := _meanings_by_style(archive):
        for cell in re.finditer(_CELL + rb"""([^>]*\bs=["'](%s)["'][^>]*)(?<!/)>""" % b"|".join(meanings), xml):
            row, column = _place(cell[1])
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
                rows[row][column] = meanings[cell[2]](rows[row][column])
    for attributes, fault in _faults(xml):
        row, column = _place(attributes)
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = fault
    return grid_of(rows, ((first[0], last[0], first[1]) for first, last in sheet.merged_cell_ranges or ()))


def xlsx_sheets(name: str, content: bytes, archive: ZipFile) -> list[Sheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        Sheet(each.name, each.visible == SheetVisibleEnum.Visible, partial(_grid, name, archive, workbook, each.name))
        for each in workbook.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]
