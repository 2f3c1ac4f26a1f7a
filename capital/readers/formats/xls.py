"""The workbooks of Excel 97 to 2003. They are read with xlrd, since it gives number formats and error cells."""

import io
import struct
from functools import partial

import xlrd

from capital.readers.formats.workbooks import MergedRange, NumberFormat, Sheet, grid_of, parse_number_format
from capital.readers.grid import Grid


def xls_sheets(content: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error) as error:
        raise ValueError(error) from None
    sheets = []
    for sheet in book.sheets():
        is_visible = not sheet.visibility
        sheets.append(Sheet(sheet.name, is_visible, partial(_read_grid, book, sheet), partial(_count_cells, sheet)))
    return sheets


def _count_cells(sheet: xlrd.sheet.Sheet) -> int:
    return sheet.nrows * sheet.ncols


def _read_grid(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Grid:
    formats = _formats_by_style(book)
    rows = []
    for cells in sheet.get_rows():
        rows.append([_value(book, formats, cell) for cell in cells])
    merged_ranges = []
    for first_row, row_after, first_column, _ in sheet.merged_cells:
        merged_ranges.append(MergedRange(first_row, row_after - 1, first_column))
    hidden_rows = [row for row, about in sheet.rowinfo_map.items() if about.hidden]
    return grid_of(rows, merged_ranges, hidden_rows)


def _formats_by_style(book: xlrd.Book) -> dict[int, NumberFormat | None]:
    codes = {key: number_format.format_str or "" for key, number_format in book.format_map.items()}
    return {style.xf_index: parse_number_format(codes.get(style.format_key, "")) for style in book.xf_list}


def _value(book: xlrd.Book, formats: dict[int, NumberFormat | None], cell: xlrd.sheet.Cell) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    number_format = formats.get(cell.xf_index)
    if cell.ctype == xlrd.XL_CELL_NUMBER and number_format:
        return number_format(cell.value)
    return cell.value
