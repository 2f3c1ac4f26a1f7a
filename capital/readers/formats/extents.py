"""Measures a workbook's sheets from their XML, a block at a time, so that one past a limit is refused quickly.

A sheet is as large as the rectangle up to its furthest value, since that is what reading it fills.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

from capital.readers import limits

BYTES_AT_A_TIME = limits.MEGABYTE // 4
"""A block of this size stays in the processor's cache."""
LONGEST_CARRY = 16 * limits.MEGABYTE
LETTERS_IN_ALPHABET = 26
LONGEST_ADDRESS = len("XFD1048576")
LOWER_CASE_BIT = 0x20

_FILLED_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>""")

_ODS_ROW = b"<table:table-row"
_ODS_ROW_END = b"</table:table-row>"
_ODS_VALUE = b"office:value-type"
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell[^>]*>")
_ODS_REPEATED_ROWS = re.compile(rb'rows-repeated="(\d+)"')
_ODS_REPEATED_CELLS = re.compile(rb'columns-repeated="(\d+)"')
_ODS_WIDE_GAP = re.compile(rb'columns-repeated="\d\d+"[^>]*>(?!</table:table-row>)')

_XML_SHEET_END = re.compile(rb"Worksheet>")
_XML_INDEX = re.compile(rb'Index="(\d+)"[^>]*(?<!/)>\s*<(?:\w+:)?(?:(Cell)[^>]*(?<!/)>\s*<(?:\w+:)?)?Data')


@dataclass
class _Extent:
    """How far a sheet's values have been seen to reach."""

    file_name: str
    rows: int = 0
    columns: int = 0

    def extend(self, *, rows: int = 0, columns: int = 0) -> None:
        self.rows = max(self.rows, rows)
        self.columns = max(self.columns, columns)
        cells = self.rows * self.columns
        limits.require_shape(self.file_name, rows=self.rows, columns=self.columns, cells=cells, workbook=True)


def column_number(letters: bytes) -> int:
    """Column A has the number 1, and column AA has 27."""
    number = 0
    for letter in letters.upper():
        number = number * LETTERS_IN_ALPHABET + letter - ord("A") + 1
    return number


def _blocks(file: IO[bytes], ending: bytes) -> Iterator[bytes]:
    """The file in blocks that stop after an `ending`, so that no element is cut in two."""
    carry = b""
    while fresh := file.read(BYTES_AT_A_TIME):
        block = carry + fresh
        last_ending = block.rfind(ending, max(len(carry) - len(ending), 0))
        end = last_ending + len(ending) if last_ending >= 0 else 0
        if len(block) - end > LONGEST_CARRY:
            end = len(block)
        carry = block[end:]
        yield block[:end]
    yield carry


# Excel's own format, in which a cell has an address such as r="AB12".


def count_xlsx_cells(name: str, file: IO[bytes]) -> int:
    """Calamine fills the whole rectangle, and ends the process if memory runs out. So this count is exact."""
    extent = _Extent(name)
    cells_without_address = 0
    for block in _blocks(file, b">"):
        if not _extend_by_addresses(extent, block):
            cells_without_address += block.count(b"</c>") + block.count(b"</x:c>")
            limits.require_shape(name, cells=cells_without_address, workbook=True)
    return max(extent.rows * extent.columns, cells_without_address)


def _extend_by_addresses(extent: _Extent, block: bytes) -> bool:
    """Takes in the block's furthest values. Gives False if it has no cell with an address."""
    characters = np.frombuffer(block + bytes(LONGEST_ADDRESS + len("=''")), np.uint8)
    signs = np.flatnonzero((characters[1:] == ord("=")) & (characters[:-1] == ord("r"))) + 1
    signs = signs[(characters[signs - 2] <= ord(" ")) & (characters[signs + 2] >= ord("A"))]
    if not len(signs):
        return False
    rows, columns = _parse_addresses(characters, signs + 2)

    # The furthest addresses nearly always have values. If they are only formatted, every cell is looked at.
    furthest = [signs[rows.argmax()]]
    if columns.max() > extent.columns:
        furthest.append(signs[columns.argmax()])
    matches = [_FILLED_ADDRESS.match(block, sign - 2) for sign in furthest]
    addresses = [match.groups() for match in matches if match]
    if len(addresses) < len(furthest):
        addresses = _FILLED_ADDRESS.findall(block)
    last_row = max(map(int, {row for _, row in addresses}), default=0)
    last_column = max(map(column_number, {letters for letters, _ in addresses}), default=0)
    extent.extend(rows=last_row, columns=last_column)
    return True


def _parse_addresses(characters: NDArray[np.uint8], starts: NDArray[np.intp]) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the rows and columns in the addresses that begin at these offsets."""
    rows = np.zeros(len(starts), np.int64)
    columns = np.zeros(len(starts), np.int64)
    is_open = np.ones(len(starts), bool)
    for offset in range(LONGEST_ADDRESS + 1):
        character = characters[starts + offset]
        is_open &= character >= ord("0")  # The closing quote comes before the digits in ASCII.
        if not is_open.any():
            break
        is_letter = character >= ord("A")
        letter_values = (character | LOWER_CASE_BIT) - np.uint8(ord("a") - 1)
        columns = np.where(is_open & is_letter, columns * LETTERS_IN_ALPHABET + letter_values, columns)
        rows = np.where(is_open & ~is_letter, rows * 10 + (character - np.uint8(ord("0"))), rows)
    return rows, columns


# The two formats below are measured from samples, which can only fall short. Their parsers check the rest.


def require_ods_extent(name: str, file: IO[bytes]) -> None:
    """Refuses an OpenDocument spreadsheet in which a sheet evidently reaches past a limit."""
    extent = _Extent(name)
    rows_above = 0
    for block in _blocks(file, _ODS_ROW_END):
        for index, part in enumerate(block.split(b"</table:table>")):
            if index > 0:
                extent = _Extent(name)
                rows_above = 0
            end_of_values = max(part.rfind(_ODS_VALUE), 0)
            rows_above += _count_ods_rows(part[:end_of_values])
            if end_of_values:
                samples = [end_of_values, *(gap.start() for gap in _ODS_WIDE_GAP.finditer(part))]
                row_starts = {part.rfind(_ODS_ROW, 0, offset) for offset in samples} - {-1}
                width = max((_ods_row_width(part, start) for start in row_starts), default=0)
                extent.extend(rows=rows_above, columns=width)
            rows_above += _count_ods_rows(part[end_of_values:])


def _count_ods_rows(xml: bytes) -> int:
    rows = xml.count(_ODS_ROW) - xml.count(_ODS_ROW + b"-group") - xml.count(_ODS_ROW + b"s")
    return rows + sum(int(repeats) - 1 for repeats in _ODS_REPEATED_ROWS.findall(xml))


def _ods_row_width(xml: bytes, start: int) -> int:
    width = 0
    cell_count = 0
    for tag in _ODS_CELL.findall(xml, start, max(xml.find(_ODS_ROW_END, start), start)):
        repeats = _ODS_REPEATED_CELLS.search(tag)
        cell_count += int(repeats[1]) if repeats else 1
        if _ODS_VALUE in tag:
            width = cell_count
    return width


def require_xml_extent(name: str, file: IO[bytes]) -> None:
    """Refuses an XML workbook in which a sheet evidently reaches past a limit."""
    extent = _Extent(name)
    rows_above = 0
    for block in _blocks(file, b"Row>"):
        for index, part in enumerate(_XML_SHEET_END.split(block)):
            if index > 0:
                extent = _Extent(name)
                rows_above = 0
            end_of_values = max(part.rfind(b"Data>"), 0)
            rows_above += _count_xml_rows(part[:end_of_values])
            if end_of_values:
                last_row = part[max(part.rfind(b"Row", 0, end_of_values), 0) : end_of_values]
                extent.extend(rows=rows_above, columns=last_row.count(b"Data>"))
            for number, is_of_row in set(_XML_INDEX.findall(part)):
                if is_of_row:
                    extent.extend(rows=int(number))
                else:
                    extent.extend(columns=int(number))
            rows_above += _count_xml_rows(part[end_of_values:])


def _count_xml_rows(xml: bytes) -> int:
    return xml.count(b"</Row>") + xml.count(b"</ss:Row>")
