"""Measures a workbook's sheets from their XML, a block at a time, so that one past a limit is refused quickly.

A sheet is as large as the rectangle up to its furthest value, since that is what reading it fills.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from capital.engine.core.arrays import Ints
from capital.readers import limits

BYTES_AT_A_TIME = limits.MEGABYTE // 4
"""A block of this size stays in the processor's cache."""
LONGEST_CARRY = 16 * limits.MEGABYTE
LETTERS_IN_ALPHABET = 26
WORD_BYTES = 8
LOWER_CASE_BITS = np.uint64(0x2020_2020_2020_2020)

_FILLED_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>""")

_ODS_ROW = b"<table:table-row"
_ODS_ROW_END = b"</table:table-row>"
_ODS_VALUE = b"office:value-type"
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell[^>]*>")
_ODS_ROW_START = re.compile(rb'<table:table-row(?=[\s/>])(?:[^>]*rows-repeated="(\d+)")?')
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
    padded = block + bytes(2 * WORD_BYTES + len("=''"))
    characters = np.frombuffer(padded, np.uint8)
    signs = np.flatnonzero((characters[1:] == ord("=")) & (characters[:-1] == ord("r"))) + 1
    signs = signs[(characters[signs - 2] <= ord(" ")) & (characters[signs + 2] >= ord("A"))]
    if not len(signs):
        return False
    starts = signs + len('="')
    letter_counts, rightmost = _longest_and_highest(padded, starts, lowest="A")
    digit_counts, bottommost = _longest_and_highest(padded, starts + letter_counts, lowest="0")

    # The furthest addresses nearly always have values. If they are only formatted, every cell is looked at.
    furthest = [bottommost]
    if column_number(block[starts[rightmost] : starts[rightmost] + letter_counts[rightmost]]) > extent.columns:
        furthest.append(rightmost)
    matches = [_FILLED_ADDRESS.match(block, signs[cell] - len(" r")) for cell in furthest]
    addresses = [match.groups() for match in matches if match]
    if len(addresses) < len(furthest) or not letter_counts.all() or not digit_counts.all():
        addresses = _FILLED_ADDRESS.findall(block)
    last_row = max(map(int, {row for _, row in addresses}), default=0)
    last_column = max(map(column_number, {letters for letters, _ in addresses}), default=0)
    extent.extend(rows=last_row, columns=last_column)
    return True


def _longest_and_highest(padded: bytes, starts: Ints, lowest: str) -> tuple[Ints, int]:
    """Measures the runs of characters from `lowest` on that begin at these offsets, and says which is the greatest.

    In ASCII, quotes come before digits and digits before letters. A run of WORD_BYTES or more gets the length zero.
    """
    from_every_offset = np.ndarray(len(padded) - WORD_BYTES, ">u8", padded, strides=(1,))
    words = from_every_offset[starts]
    lengths = (words.view(np.uint8).reshape(-1, WORD_BYTES) < ord(lowest)).argmax(axis=1)
    # Runs of one length compare like the big-endian numbers that their bytes make.
    longest = np.flatnonzero(lengths == lengths.max())
    return lengths, int(longest[(words[longest] | LOWER_CASE_BITS).argmax()])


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
                samples = [end_of_values]
                if b"repeated" in part:
                    samples.extend(gap.start() for gap in _ODS_WIDE_GAP.finditer(part))
                row_starts = {part.rfind(_ODS_ROW, 0, offset) for offset in samples} - {-1}
                width = max((_ods_row_width(part, start) for start in row_starts), default=0)
                extent.extend(rows=rows_above, columns=width)
            rows_above += _count_ods_rows(part[end_of_values:])


def _count_ods_rows(xml: bytes) -> int:
    return sum(int(repeats or 1) for repeats in _ODS_ROW_START.findall(xml))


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
