"""Text whose columns are set apart by spaces, as printed reports and statistics programs write it.

A space may also stand inside a name or a number, so the file is split in the way that gives the most sense.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.grid import Grid
from capital.readers.spellings.kinds import is_value
from capital.readers.spellings.labels import NOTE
from capital.readers.spellings.vocabulary import our_name

SAMPLE_LINES = 60
RULE = re.compile(r"[-=_+ ]*(?:---|===|___)[-=_+ ]*")
"""A line that is drawn under the header or above a total."""
WIDE_GAP = re.compile(r"\s{2,}")
QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')

Splitter = Callable[[str], list[str]]


@dataclass(frozen=True)
class Alignment:
    """Where the table is among the filled lines, and how its lines are split."""

    header: int
    end: int
    """The first line of the footnotes."""
    split: Splitter
    characters_in_values: int
    """Of the first lines, for comparison with other separators."""


def split_aligned(name: str, text: bytes) -> Grid:
    """Splits UTF-8 text at its spaces. Titles and footnotes stay whole."""
    lines = [line.decode() for line in text.splitlines()]
    filled_rows = [row for row, line in enumerate(lines) if is_filled(line)]
    alignment = find_alignment([lines[row] for row in filled_rows])
    if alignment is None:
        raise InputError(
            f"{name} has columns that are set apart by spaces, but its rows neither line up nor have equally many "
            "cells. Fill each gap with NA, or save it as CSV."
        )
    rows: list[list[str]] = [[] for _ in lines]
    width = len(alignment.split(lines[filled_rows[alignment.header]]))
    limits.require_shape(name, rows=len(lines), columns=width, cells=len(lines) * width)
    for index, row in enumerate(filled_rows):
        cells = alignment.split(lines[row])
        is_in_table = alignment.header <= index < alignment.end
        # The line that names the columns may have a line of units under it.
        is_upper_header = index == alignment.header - 1 and len(cells) == width and all(cells[1:])
        rows[row] = cells if is_in_table or is_upper_header else [lines[row].strip()]
    return Grid.from_rows(rows)


def names_our_columns(cells: list[str]) -> bool:
    """Whether the cells hold at least two of our names for columns."""
    names = {our_name(cell) for cell in cells} - {""}
    return len(names) >= 2


def is_filled(line: str) -> bool:
    """Whether the line is neither empty nor a drawn rule."""
    return bool(line.strip()) and not RULE.fullmatch(line)


def find_alignment(lines: list[str]) -> Alignment | None:
    """The best way to split these filled lines into equally many cells, or None if there is none."""
    header = _find_header(lines[:SAMPLE_LINES])
    end = _find_end(lines, header)
    table = lines[header:end]
    if len(table) < 2:
        return None
    # Among equally good ways to split, the earlier one wins.
    splitters: list[Splitter] = []
    if _splits_evenly(table, _at_wide_gaps):
        splitters.append(_at_wide_gaps)
    starts = _column_starts(table)
    if len(starts) >= max(2, *(len(_at_wide_gaps(line)) for line in table[:SAMPLE_LINES])):
        splitters.append(partial(_at_positions, starts))
    if _splits_evenly(table, _at_every_space):
        splitters.append(_at_every_space)

    alignments = []
    for split in splitters:
        alignments.append(Alignment(header, end, split, _characters_in_values(table[1:SAMPLE_LINES], split)))
    return max(alignments, key=lambda alignment: alignment.characters_in_values, default=None)


def _splits_evenly(table: list[str], split: Splitter) -> bool:
    width = len(split(table[0]))
    return width > 1 and all(len(split(line)) == width for line in table)


def _at_wide_gaps(line: str) -> list[str]:
    return [cell.strip('"') for cell in WIDE_GAP.split(line.strip())]


def _at_every_space(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or word for quoted, word in QUOTED_OR_WORD.findall(line)]


def _at_positions(starts: list[int], line: str) -> list[str]:
    """A line that runs through the gaps between the columns is a title, and stays whole."""
    if any(line[start - 1 : start].strip() for start in starts[1:]):
        return [line.strip()]
    return [line[start:end].strip().strip('"') for start, end in pairwise([*starts, len(line) + starts[-1]])]


def _characters_in_values(lines: list[str], split: Splitter) -> int:
    count = 0
    for line in lines:
        count += sum(len(cell) for cell in split(line) if is_value(cell))
    return count


def _has_values(line: str) -> bool:
    return any(is_value(word) for word in _at_every_space(line))


def _find_header(lines: list[str]) -> int:
    """The line with our names, or else the last one without values before the lines that have them."""
    has_values = [_has_values(line) for line in lines]
    for index, line in enumerate(lines[:-1]):
        if not has_values[index] and names_our_columns(_at_wide_gaps(line)):
            return index
        if not has_values[index] and all(has_values[index + 1 : index + 3]):
            # Pandas names the first column on a line of its own, under the other names.
            is_one_name = len(line.split()) == 1 and index > 0 and lines[index - 1].startswith(" ")
            return index - 1 if is_one_name else index
    return 0


def _find_end(lines: list[str], header: int) -> int:
    end = len(lines)
    while end > header + 2 and _is_footnote(lines[end - 1]):
        end -= 1
    return end


def _is_footnote(line: str) -> bool:
    is_one_piece = len(_at_wide_gaps(line)) == 1
    return is_one_piece and bool(NOTE.match(line.strip()))


def _column_starts(table: list[str]) -> list[int]:
    """Where each column begins, if the columns are set apart by positions that are blank in every line."""
    length = max(len(line) for line in table)
    in_header = _printed_positions(table[:1], length)
    in_data = _printed_positions(table[1:], length)
    edges = np.flatnonzero(np.diff(in_header | in_data, prepend=False, append=False)).tolist()

    starts = [0]
    for (previous_start, previous_end), (start, end) in pairwise(zip(edges[::2], edges[1::2], strict=True)):
        # One blank position may be chance: a space in the same place in every name, or in a long header.
        has_own_name = in_header[start:end].any()
        follows_data = in_data[previous_start:previous_end].any()
        has_data = in_data[start:end].any()
        if start - previous_end > 1 or (has_own_name and follows_data and has_data):
            starts.append(start)
    return starts


def _printed_positions(lines: list[str], length: int) -> np.ndarray:
    is_printed = np.zeros(length, bool)
    for line in lines:
        characters = np.frombuffer(line.encode("utf-32-le"), np.uint32)
        is_printed[: len(line)] |= characters != ord(" ")
    return is_printed
