"""A text file or a workbook as a grid of cells. The content decides which it is, not the name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers import limits
from capital.readers.formats.decoding import WESTERN, as_utf8
from capital.readers.formats.delimited import split
from capital.readers.formats.separators import DECLARATION, find_separator
from capital.readers.formats.workbooks import DAMAGE, MALFORMED, Sheet, open_archive
from capital.readers.grid import Grid
from capital.readers.layout.head import likeness_to_table
from capital.readers.options import SEPARATORS, AmbiguityError, Reading

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
OTHER_FORMATS = {
    "a web page or XML": (b"<!doctype", b"<html", b"<?xml", b"<table"),
    "a PDF": (b"%pdf",),
    "JSON": (b'{"', b"[{", b"{\n", b"[\n"),
    "compressed with gzip": (b"\x1f\x8b",),
}


@dataclass(frozen=True)
class Opened:
    grid: Grid
    reading: Reading
    """With the sheet, or the encoding and separator, filled in."""
    findings: list[Finding] = field(default_factory=list)


def _open_text(name: str, content: bytes, reading: Reading) -> Opened:
    for what, beginnings in OTHER_FORMATS.items():
        if content[:100].lstrip().lower().startswith(beginnings):
            raise InputError(f"{name} is {what}, not a table. Download or save the data as CSV or as a workbook.")
    text, encoding = as_utf8(name, content, reading.encoding)
    separator = reading.separator or find_separator(name, text)
    grid = split(name, DECLARATION.sub(b"", text, 1) if DECLARATION.match(text) else text, SEPARATORS[separator])
    findings = []
    if encoding == WESTERN and not reading.encoding:
        message = f"{name} was read as Western European text ({WESTERN}). If its names look wrong, set encoding."
        findings.append(Finding("assumed_encoding", "info", message))
    return Opened(grid, replace(reading, encoding=encoding, separator=separator), findings)


@contextmanager
def _as_workbook(name: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in calamine is no Exception, and has no class to import.
        is_calamines = type(error).__module__.endswith(("calamine", "pyo3_runtime"))
        if not is_calamines and not isinstance(error, DAMAGE + MALFORMED):
            raise
        raise InputError(
            f"{name} cannot be opened as a workbook ({str(error)[:80]}). Save it again, without a password."
        ) from None


def _sheets(name: str, content: bytes) -> list[Sheet]:
    # Imported late, since most commands read no workbook.
    from capital.readers.formats.ods import ods_sheets
    from capital.readers.formats.xls import xls_sheets
    from capital.readers.formats.xlsx import xlsx_sheets

    if content.startswith(COMPOUND_FILE):
        return xls_sheets(content)
    archive = open_archive(name, content)
    if "xl/workbook.xml" in archive.namelist():
        return xlsx_sheets(name, content, archive)
    if "content.xml" in archive.namelist():
        return ods_sheets(name, archive)
    raise InputError(f"{name} is a zip file, and no xlsx or ods workbook. Unpack it, or save it as xlsx.")


def _open_workbook(name: str, content: bytes, reading: Reading) -> Opened:
    with _as_workbook(name):
        sheets = _sheets(name, content)
        wanted = (reading.sheet or PurePosixPath(name).stem).lower()
        named = [
            sheet for sheet in sheets if sheet.name.strip().lower() == wanted and (reading.sheet or sheet.is_visible)
        ]
        if reading.sheet and not named:
            raise InputError(f"{name} has no sheet '{reading.sheet}'. Choose one of {listed(s.name for s in sheets)}.")
        grids: dict[str, Grid] = {}
        for each in named if reading.sheet else (sheet for sheet in sheets if sheet.is_visible):
            grids[each.name] = each.grid()
            limits.require_shape(name, cells=sum(int(grid.first_cells[-1]) for grid in grids.values()), workbook=True)
    filled = [sheet for sheet, grid in grids.items() if len(grid.filled_rows())]
    if not filled:
        raise InputError(f"{name} is empty. It needs a row of column names, then the data.")
    likeness = {sheet: likeness_to_table(grids[sheet]) for sheet in filled}
    tables = [sheet for sheet in filled if likeness[sheet] == max(likeness.values())]
    tables = [sheet.name for sheet in named if sheet.name in tables] or tables
    if len(tables) > 1:
        raise AmbiguityError(f"{name} has tables on several sheets.", "sheet", f"one of {listed(tables)}")
    unread = [sheet for sheet in filled if sheet != tables[0]]
    message = f"{name}: the sheet '{tables[0]}' was read, and not {listed(unread)}."
    findings = [Finding("ignored_sheet", "info", message)] * bool(unread)
    return Opened(grids[tables[0]], replace(reading, sheet=tables[0], encoding="", separator=""), findings)


def open_file(name: str, content: bytes, reading: Reading) -> Opened:
    limits.require_size(name, len(content))
    if content.startswith((ZIP, COMPOUND_FILE)):
        return _open_workbook(name, content, reading)
    return _open_text(name, content, replace(reading, sheet=""))
