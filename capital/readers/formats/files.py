"""Opens a file of any format. Its content decides which format it has, and its name does not."""

from dataclasses import dataclass, field, replace

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers import limits
from capital.readers.formats.decoding import WESTERN, as_utf8
from capital.readers.formats.delimited import split
from capital.readers.formats.separators import find_separator, without_declaration
from capital.readers.formats.workbooks import Sheet, open_archive, refusing_damage
from capital.readers.grid import Grid
from capital.readers.options import SEPARATORS, Reading

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
"""The endings of the files in a folder that are taken for tables."""

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
SIGNATURE_BYTES = 100
UNREADABLE_FORMATS = {
    "a web page or XML": (b"<!doctype", b"<html", b"<?xml", b"<table"),
    "a PDF": (b"%pdf",),
    "JSON": (b'{"', b"[{", b"{\n", b"[\n"),
    "compressed with gzip": (b"\x1f\x8b",),
}
"""Formats that are refused by name, each with the ways in which it begins."""


@dataclass(frozen=True)
class OpenedGrid:
    """The one grid of a file that holds its table."""

    grid: Grid
    reading: Reading
    """The user's options, with the sheet, or else the encoding and the separator, filled in."""
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class OpenedWorkbook:
    """The sheets of a workbook that may hold its table: those that the user named, or else all visible ones."""

    grids: dict[str, Grid]


def open_file(name: str, content: bytes, reading: Reading) -> OpenedGrid | OpenedWorkbook:
    """Reads a file's cells. Whatever is in no other format is taken for delimited text."""
    limits.require_size(name, len(content))
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        return _open_workbook(name, content, reading.sheet)
    _refuse_unreadable_format(name, content)
    return _open_text(name, content, reading)


def is_sheet_named(sheet_name: str, wanted: str) -> bool:
    """Compares a sheet's name with the wanted one, whatever its case and outer spaces."""
    return sheet_name.strip().lower() == wanted.lower()


def _refuse_unreadable_format(name: str, content: bytes) -> None:
    beginning = content[:SIGNATURE_BYTES].lstrip().lower()
    for description, signatures in UNREADABLE_FORMATS.items():
        if beginning.startswith(signatures):
            raise InputError(
                f"{name} is {description}, not a table. Download or save the data as CSV or as a workbook."
            )


def _open_text(name: str, content: bytes, reading: Reading) -> OpenedGrid:
    text, encoding = as_utf8(name, content, reading.encoding)
    separator = reading.separator or find_separator(name, text)
    grid = split(name, without_declaration(text), SEPARATORS[separator])
    findings = []
    if encoding == WESTERN and not reading.encoding:
        message = f"{name} was read as Western European text ({WESTERN}). If its names look wrong, set encoding."
        findings.append(Finding("assumed_encoding", "info", message))
    return OpenedGrid(grid, replace(reading, sheet="", encoding=encoding, separator=separator), findings)


def _open_workbook(name: str, content: bytes, wanted_sheet: str) -> OpenedWorkbook:
    grids = {}
    with refusing_damage(name):
        for sheet in _sheets_to_read(name, _all_sheets(name, content), wanted_sheet):
            grids[sheet.name] = sheet.read_grid()
            cell_count = sum(grid.cell_count for grid in grids.values())
            limits.require_shape(name, cells=cell_count, workbook=True)
    return OpenedWorkbook(grids)


def _sheets_to_read(name: str, sheets: list[Sheet], wanted_sheet: str) -> list[Sheet]:
    if not wanted_sheet:
        return [sheet for sheet in sheets if sheet.is_visible]
    named = [sheet for sheet in sheets if is_sheet_named(sheet.name, wanted_sheet)]
    if not named:
        choices = listed(sheet.name for sheet in sheets)
        raise InputError(f"{name} has no sheet '{wanted_sheet}'. Choose one of {choices}.")
    return named


def _all_sheets(name: str, content: bytes) -> list[Sheet]:
    # These are imported late, since most commands read no workbook.
    from capital.readers.formats.ods import ods_sheets
    from capital.readers.formats.xls import xls_sheets
    from capital.readers.formats.xlsx import xlsx_sheets

    if content.startswith(XLS_SIGNATURE):
        return xls_sheets(content)
    archive = open_archive(name, content)
    if "xl/workbook.xml" in archive.namelist():
        return xlsx_sheets(name, content, archive)
    if "content.xml" in archive.namelist():
        return ods_sheets(name, archive)
    raise InputError(f"{name} is a zip file, and no xlsx or ods workbook. Unpack it, or save it as xlsx.")
