"""Opens a file of any format. Its content decides which format it has, and its name does not."""

import io
from dataclasses import dataclass, field, replace
from typing import BinaryIO

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers import limits
from capital.readers.formats.aligned import split_aligned
from capital.readers.formats.decoding import WESTERN, as_utf8
from capital.readers.formats.delimited import split
from capital.readers.formats.extents import require_xml_extent
from capital.readers.formats.separators import find_separator, without_declaration
from capital.readers.formats.text_size import require_text_shape
from capital.readers.formats.workbooks import Sheet, open_archive, refusing_damage
from capital.readers.grid import Grid
from capital.readers.options import SEPARATORS, Reading

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
"""The endings of the files in a folder that are taken for tables."""

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
PARQUET_SIGNATURE = b"PAR1"
XML_WORKBOOK_NAMESPACE = b"urn:schemas-microsoft-com:office:spreadsheet"
SIGNATURE_BYTES = 100
XML_OPENING_BYTES = 4000
SMALL_FILE_BYTES = limits.MOST_ROWS
"""A file of no more bytes than this is quickly read whole, whatever its shape."""
LARGE_FILE_BYTES = 150 * limits.MEGABYTE
"""A larger file is measured on the disk first."""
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
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)) or _is_xml_workbook(content):
        return _open_workbook(name, content, reading.sheet)
    if _is_parquet(content):
        return _open_parquet(name, content, reading)
    _refuse_unreadable_format(name, content)
    if len(content) > SMALL_FILE_BYTES:
        require_text_shape(name, io.BytesIO(content), reading.separator)
    return _open_text(name, content, reading)


def read_within_limits(name: str, file: BinaryIO) -> bytes:
    """The whole of an open file. One that is evidently past a limit is refused before it is held in memory."""
    if not file.seekable():
        return file.read(limits.MOST_BYTES + 1)
    size = file.seek(0, io.SEEK_END)
    limits.require_size(name, size)
    if size > LARGE_FILE_BYTES:
        file.seek(0)
        beginning = file.read(XML_OPENING_BYTES)
        file.seek(0)
        if beginning.startswith(ZIP_SIGNATURE):
            with refusing_damage(name):
                open_archive(name, file)
        elif _is_xml_workbook(beginning):
            require_xml_extent(name, file)
        elif not beginning.startswith((XLS_SIGNATURE, PARQUET_SIGNATURE)):
            _refuse_unreadable_format(name, beginning)
            require_text_shape(name, file)
    file.seek(0)
    return file.read()


def is_sheet_named(sheet_name: str, wanted: str) -> bool:
    """Compares a sheet's name with the wanted one, whatever its case and outer spaces."""
    return sheet_name.strip().lower() == wanted.lower()


def _is_xml_workbook(content: bytes) -> bool:
    # Dropping the zeros makes the beginning of UTF-16 readable.
    beginning = content[:XML_OPENING_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    is_web_page = b"<html" in beginning.lower()
    return beginning.startswith(b"<") and XML_WORKBOOK_NAMESPACE in beginning and not is_web_page


def _is_parquet(content: bytes) -> bool:
    """A text file may begin with the same letters, but has no zero bytes."""
    return content.startswith(PARQUET_SIGNATURE) and b"\0" in content


def _open_parquet(name: str, content: bytes, reading: Reading) -> OpenedGrid:
    # Arrow is imported late, since most commands read no Parquet.
    from capital.readers.formats.parquet import parquet_grid

    return OpenedGrid(parquet_grid(name, content), replace(reading, sheet="", encoding="", separator="", header_row=1))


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
    if separator == "spaces":
        grid = split_aligned(name, text)
    else:
        grid = split(name, without_declaration(text), SEPARATORS[separator])
    findings = []
    if encoding == WESTERN and not reading.encoding:
        message = f"{name} was read as Western European text ({WESTERN}). If its names look wrong, set encoding."
        findings.append(Finding("assumed_encoding", "info", message))
    return OpenedGrid(grid, replace(reading, sheet="", encoding=encoding, separator=separator), findings)


def _open_workbook(name: str, content: bytes, wanted_sheet: str) -> OpenedWorkbook:
    with refusing_damage(name):
        sheets = _sheets_to_read(name, _all_sheets(name, content), wanted_sheet)
        cell_count = 0
        for sheet in sheets:
            cell_count += sheet.count_cells()
            limits.require_shape(name, cells=cell_count, workbook=True)
        return OpenedWorkbook({sheet.name: sheet.read_grid() for sheet in sheets})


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
    from capital.readers.formats.xml_workbooks import xml_sheets

    if content.startswith(XLS_SIGNATURE):
        return xls_sheets(content)
    if _is_xml_workbook(content):
        return xml_sheets(name, content)
    archive = open_archive(name, io.BytesIO(content))
    if "xl/workbook.xml" in archive.namelist():
        return xlsx_sheets(name, content, archive)
    if "content.xml" in archive.namelist():
        return ods_sheets(name, archive)
    raise InputError(f"{name} is a zip file, and no xlsx or ods workbook. Unpack it, or save it as xlsx.")
