"""Splits delimited text into cells."""

import csv
import io
import re

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.grid import PADDING, WIDEST_CELL, Grid
from capital.readers.options import SEPARATORS

QUOTE, NEW_LINE = ord('"'), ord("\n")
BYTES_AT_A_TIME = 1 << 20


def _places(data: bytes, *wanted: int) -> NDArray[np.int32]:
    characters, found = np.frombuffer(data, np.uint8)[:-WIDEST_CELL], []
    for start in range(0, len(characters), BYTES_AT_A_TIME):
        block = characters[start : start + BYTES_AT_A_TIME]
        is_wanted = np.logical_or.reduce([block == character for character in wanted])
        found.append(np.flatnonzero(is_wanted).astype(np.int32) + start)
    return np.concatenate(found)


def _unquoted(data: bytes, separator: int) -> tuple[bytes, NDArray[np.int32]] | None:
    """The text without its quotes, and its cells' bounds. None unless quotes only ever enclose whole cells."""
    characters, marks = np.frombuffer(data, np.uint8), _places(data, separator, NEW_LINE, QUOTE)
    is_quote = characters[marks] == QUOTE
    quotes = marks[is_quote]
    opening, closing = quotes[::2], quotes[1::2]
    neighbours = np.concatenate([characters[opening - 1], characters[closing + 1]])
    if len(quotes) % 2 or not ((neighbours == separator) | (neighbours == NEW_LINE) | (neighbours == QUOTE)).all():
        return None
    is_bound = ~is_quote & ~np.logical_xor.accumulate(is_quote)
    is_dropped = is_quote.copy()
    is_dropped[np.flatnonzero(is_quote)[::2][characters[opening - 1] == QUOTE]] = False  # "" stands for one quote.
    kept = np.ones(len(characters), bool)
    kept[marks[is_dropped]] = False
    return characters[kept].tobytes(), (marks - np.cumsum(is_dropped, dtype=np.int32))[is_bound]


def split_plainly(name: str, text: bytes, separator: str) -> Grid:
    """The slow twin of `split`, which also takes a quote inside a cell or after a space."""
    # Spaces after a closing quote would be an error.
    tidy = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text.decode())
    reader = csv.reader(io.StringIO(tidy, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return Grid.of_rows(reader)
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num} is not valid CSV ({error}). Check its quotes.") from None


def _count(text: bytes, character: int) -> int:
    codes = np.frombuffer(text, np.uint8)
    starts = range(0, len(codes), BYTES_AT_A_TIME)
    return sum(int(np.count_nonzero(codes[start : start + BYTES_AT_A_TIME] == character)) for start in starts)


def _split(name: str, text: bytes, separator: str) -> Grid:
    data = b"".join([b"\n", text, b"" if text.endswith(b"\n") else b"\n", PADDING])
    if b'"' not in text:
        bounds = _places(data, ord(separator), NEW_LINE)
    elif unquoted := _unquoted(data, ord(separator)):
        data, bounds = unquoted
    elif separator == SEPARATORS["none"]:
        return Grid.of_rows([line.strip().strip('"')] for line in text.decode().split("\n"))
    else:
        return split_plainly(name, text, separator)
    return Grid(data, bounds, np.flatnonzero(np.frombuffer(data, np.uint8)[bounds] == NEW_LINE))


def split(name: str, text: bytes, separator: str) -> Grid:
    """`text` is UTF-8."""
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    rows = _count(text, NEW_LINE)
    limits.require_shape(name, rows=rows, cells=rows + _count(text, ord(separator)))
    grid = _split(name, text, separator)
    limits.require_shape(name, columns=int(grid.widths.max(initial=0)))
    return grid
