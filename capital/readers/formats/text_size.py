"""Measures delimited text a block at a time, so that a file past a limit is refused without being held in memory."""

import codecs
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.formats.decoding import UTF8, evident_encoding
from capital.readers.formats.separators import SAMPLE_BYTES, find_separator
from capital.readers.options import SEPARATORS

QUOTE = ord('"')


def require_text_shape(name: str, file: BinaryIO, separator: str = "") -> None:
    """Refuses text of too many rows, columns or cells. Without a `separator`, the first block shows it."""
    row_count = 0
    cell_count = 0
    marks_in_open_line = 0
    line_end = b""
    for block in _blocks_in_utf8(file):
        if not line_end:
            line_end = b"\r" if b"\r" in block and b"\n" not in block else b"\n"
            separator = separator or _likely_separator(name, block)
        characters = np.frombuffer(block, np.uint8)
        is_mark = _separating_marks(characters, separator)
        line_ends = np.flatnonzero(characters == ord(line_end))
        mark_count = int(np.count_nonzero(is_mark))
        row_count += len(line_ends)
        cell_count += len(line_ends) + mark_count

        # Only a line that has as many bytes as the limit has columns needs to be counted.
        starts = np.append(0, line_ends + 1)
        ends = np.append(line_ends, len(characters))
        widest = marks_in_open_line + _count_unquoted(characters, is_mark, 0, ends[0])
        marks_in_open_line = _count_unquoted(characters, is_mark, starts[-1], ends[-1]) if len(line_ends) else widest
        for line in np.flatnonzero(ends - starts >= limits.MOST_COLUMNS).tolist():
            widest = max(widest, _count_unquoted(characters, is_mark, starts[line], ends[line]))
        limits.require_shape(name, rows=row_count, columns=widest + 1, cells=cell_count)


def _blocks_in_utf8(file: BinaryIO) -> Iterator[bytes]:
    """Text in a code page is left as it is, since its separators and line ends are those of UTF-8."""
    block = file.read(SAMPLE_BYTES)
    encoding = evident_encoding(block)
    decoder = None if encoding in ("", UTF8) else codecs.getincrementaldecoder(encoding)(errors="ignore")
    while block:
        yield decoder.decode(block).encode(errors="ignore") if decoder else block
        block = file.read(SAMPLE_BYTES)


def _likely_separator(name: str, beginning: bytes) -> str:
    try:
        return find_separator(name, beginning.replace(b"\0", b""))
    except InputError:  # Reading the file will raise it again, unless an option settles it.
        return "none"


def _separating_marks(characters: np.ndarray, separator: str) -> np.ndarray:
    is_mark = characters == ord(SEPARATORS[separator])
    if separator == "spaces":
        is_mark[:-1] &= characters[1:] > ord(" ")  # A run of spaces counts once.
    return is_mark


def _count_unquoted(characters: np.ndarray, is_mark: np.ndarray, start: int, end: int) -> int:
    is_quoted = np.logical_xor.accumulate(characters[start:end] == QUOTE)
    return int(np.count_nonzero(is_mark[start:end] & ~is_quoted))
