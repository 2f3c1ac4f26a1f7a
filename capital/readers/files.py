"""A CSV file or a workbook as a grid of cells."""

import io
from datetime import date, datetime

from python_calamine import CalamineError, CalamineWorkbook

from capital.engine.errors import InputError
from capital.readers.delimited import split
from capital.readers.grid import Grid

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    # A workbook stores the identifier 123 as the number 123.0.
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).replace("\0", "\x01")


def _workbook_grid(name: str, content: bytes) -> Grid:
    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
        return Grid.of_rows([_cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False))
    except CalamineError as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again.") from None


def _text_grid(name: str, content: bytes) -> Grid:
    try:
        if not content.isascii():
            content = content.decode("utf-8-sig").encode()
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, row {row} is not UTF-8 text. Save the file as CSV UTF-8.") from None
    if b"\0" in content:
        raise InputError(f"{name} is not a text file. Save it as CSV UTF-8.")
    header = io.BytesIO(content).readline()
    if b";" in header and b"," not in header:
        raise InputError(f"{name} is separated by semicolons. Save it with commas and decimal points.")
    return split(name, content, "\t" if b"\t" in header else ",")


def read_grid(name: str, content: bytes) -> Grid:
    is_workbook = name.lower().endswith(WORKBOOK_SUFFIXES)
    return _workbook_grid(name, content) if is_workbook else _text_grid(name, content)
