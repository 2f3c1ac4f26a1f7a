"""A CSV file or a workbook as rows of text."""

import csv
import io
from datetime import date, datetime

from python_calamine import CalamineError, CalamineWorkbook

from capital.engine.errors import InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    # A workbook stores the identifier 123 as the number 123.0.
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _workbook_rows(name: str, content: bytes) -> list[list[str]]:
    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
        return [[_cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    except CalamineError as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again.") from None


def _text_rows(name: str, content: bytes) -> list[list[str]]:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, row {row} is not UTF-8 text. Save the file as CSV UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV UTF-8.")
    header = text.partition("\n")[0]
    if ";" in header and "," not in header:
        raise InputError(f"{name} is separated by semicolons. Save it with commas and decimal points.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter="\t" if "\t" in header else ",", strict=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num} is not valid CSV ({error}). Check its quotes.") from None


def read_rows(name: str, content: bytes) -> list[list[str]]:
    is_workbook = name.lower().endswith(WORKBOOK_SUFFIXES)
    return _workbook_rows(name, content) if is_workbook else _text_rows(name, content)
