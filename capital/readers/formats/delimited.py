"""Splits delimited text into cells."""

import csv
import io
import re

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.grid import PADDING, Grid
from capital.readers.options import SEPARATORS

QUOTE = ord('"')
NEW_LINE = ord("\n")
BYTES_AT_A_TIME = limits.MEGABYTE


def split(name: str, text: bytes, separator: str) -> Grid:
    """Splits UTF-8 text at the separator and at line ends, except inside quotes."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    row_count = _count(text, NEW_LINE)
    limits.require_shape(name, rows=row_count, cells=row_count + _count(text, ord(separator)))
    grid = _split_in_bulk(text, ord(separator))
    if grid is None and separator == SEPARATORS["none"]:
        grid = Grid.from_rows([line.strip().strip('"')] for line in text.decode().split("\n"))
    elif grid is None:
        grid = split_plainly(name, text, separator)
    limits.require_shape(name, columns=int(grid.widths.max(initial=0)))
    return grid


def split_plainly(name: str, text: bytes, separator: str) -> Grid:
    """The slow twin of `split`, which also takes a quote inside a cell or after a space."""
    # The csv module would refuse spaces after a closing quote.
    tidy = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text.decode())
    reader = csv.reader(io.StringIO(tidy, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return Grid.from_rows(reader)
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num} is not valid CSV ({error}). Check its quotes.") from None


def _split_in_bulk(text: bytes, separator: int) -> Grid | None:
    """Finds all the cells with array operations. Gives None unless quotes only ever enclose whole cells."""
    last_line_end = b"" if text.endswith(b"\n") else b"\n"
    data = b"".join([b"\n", text, last_line_end, PADDING])
    if b'"' in text:
        unquoted = _remove_quotes(data, separator)
        if unquoted is None:
            return None
        data, bounds = unquoted
    else:
        bounds = _offsets(data, separator, NEW_LINE)
    is_line_end = np.frombuffer(data, np.uint8)[bounds] == NEW_LINE
    return Grid(data, bounds, first_cells=np.flatnonzero(is_line_end))


def _remove_quotes(data: bytes, separator: int) -> tuple[bytes, NDArray[np.int32]] | None:
    """The data without their quotes, and the bounds of the cells. Gives None if a quote is out of place."""
    characters = np.frombuffer(data, np.uint8)
    marks = _offsets(data, separator, NEW_LINE, QUOTE)
    is_quote = characters[marks] == QUOTE
    quotes = marks[is_quote]
    if len(quotes) % 2:
        return None
    before_opening = characters[quotes[::2] - 1]
    after_closing = characters[quotes[1::2] + 1]
    neighbours = np.concatenate([before_opening, after_closing])
    if not ((neighbours == separator) | (neighbours == NEW_LINE) | (neighbours == QUOTE)).all():
        return None

    is_inside_quotes = np.logical_xor.accumulate(is_quote)
    is_bound = ~is_quote & ~is_inside_quotes

    # Inside a cell, "" stands for one quote. It looks like a closing and an opening quote, and the second is kept.
    opening_marks = np.flatnonzero(is_quote)[::2]
    is_dropped = is_quote.copy()
    is_dropped[opening_marks[before_opening == QUOTE]] = False

    is_kept = np.ones(len(characters), bool)
    is_kept[marks[is_dropped]] = False
    moved_marks = marks - np.cumsum(is_dropped, dtype=np.int32)
    return characters[is_kept].tobytes(), moved_marks[is_bound]


def _offsets(data: bytes, *wanted: int) -> NDArray[np.int32]:
    """Where the wanted bytes stand in padded data. Working in blocks keeps the temporary arrays small."""
    characters = np.frombuffer(data, np.uint8)[: -len(PADDING)]
    offsets = []
    for start in range(0, len(characters), BYTES_AT_A_TIME):
        block = characters[start : start + BYTES_AT_A_TIME]
        is_wanted = np.logical_or.reduce([block == character for character in wanted])
        offsets.append(np.flatnonzero(is_wanted).astype(np.int32) + start)
    return np.concatenate(offsets)


def _count(text: bytes, character: int) -> int:
    """Like `bytes.count`, but faster for a character that is frequent."""
    characters = np.frombuffer(text, np.uint8)
    count = 0
    for start in range(0, len(characters), BYTES_AT_A_TIME):
        count += int(np.count_nonzero(characters[start : start + BYTES_AT_A_TIME] == character))
    return count
