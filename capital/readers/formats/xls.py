"""The workbooks of Excel 97 to 2003. Of the libraries for them, xlrd gives number formats and error cells."""

import io
import struct
from functools import partial
from typing import Any

import xlrd

from capital.readers.formats.workbooks import Meaning, Sheet, grid_of, meaning_of
from capital.readers.grid import Grid


def _value(book: Any, meanings: dict[int, Meaning | None], cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    meaning = meanings.get(cell.xf_index) if cell.ctype == xlrd.XL_CELL_NUMBER else None
    return meaning(cell.value) if meaning else cell.value


def _grid(book: Any, sheet: Any) -> Grid:
    formats = {key: each.format_str or "" for key, each in book.format_map.items()}
    meanings = {each.xf_index: meaning_of(formats.get(each.format_key, "")) for each in book.xf_list}
    rows = [[_value(book, meanings, cell) for cell in row] for row in sheet.get_rows()]
    return grid_of(rows, ((first, after - 1, column) for first, after, column, _ in sheet.merged_cells))


def xls_sheets(content: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error) as error:
        raise ValueError(error) from None
    return [Sheet(sheet.name, not sheet.visibility, partial(_grid, book, sheet)) for sheet in book.sheets()]
