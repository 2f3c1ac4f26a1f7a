"""A sheet's cells as text, kept in one block of bytes so that no cell costs a Python object.

Throughout the readers, a `place` is the position of a column and a `row` that of a row, both counted from 0.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.arrays import Flags, Ints

LONGEST_CELL = 200
"""The most characters that a cell may have."""
WIDEST_CELL = 4 * (LONGEST_CELL + 1)
"""The bytes of a cell that are kept. A character has up to four, so these show whether the cell is too long."""
PADDING = bytes(WIDEST_CELL)

SPACE = ord(" ")
LAST_ASCII = ord("~")
INVISIBLE_CHARACTERS = "\u200b\u200e\u200f\u2060"
MOST_COLUMNS_SCANNED = 40
CELLS_AT_A_TIME = 50_000
BYTES_IN_GLANCE = 40
"""So much of a cell shows what it begins with, and is cheap to copy for every row."""

Cells = NDArray[np.bytes_]
"""The texts of some cells, in UTF-8."""


class FilledCells(NamedTuple):
    """The cells of a column that are not empty."""

    rows: Ints
    """Where each cell stands among the rows that were asked for."""
    cells: Cells


@dataclass(frozen=True, eq=False)
class Spans:
    """Where some rows lie among a grid's cells. It is worked out once, and serves for every column."""

    first_cells: Ints
    widths: Ints
    narrowest: int

    def __len__(self) -> int:
        return len(self.widths)


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells, which need not be equally wide. The cells are numbered through, row after row."""

    data: bytes
    """A separating byte, then each cell followed by a separating byte, then PADDING."""
    bounds: NDArray[np.int32]
    """The offsets of the separating bytes. Cell n lies between `bounds[n]` and `bounds[n + 1]`."""
    first_cells: Ints
    """The number of each row's first cell, and at the end the count of all cells."""
    is_number: Flags | None = None
    """For each cell, whether a workbook stores it as a number. Its text then has a decimal point."""
    hidden_rows: Sequence[int] = ()
    """The rows that a workbook hides, or that its filter does."""
    merged_amount_rows: Sequence[int] = ()
    """The rows that repeat an amount which is written as text, and merged down from the row above."""

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]]) -> "Grid":
        """A grid of these texts, none of which may hold a null character. An empty row has one empty cell."""
        lines = [b""]
        widths = [0]
        for row in rows:
            lines.append("\0".join(row).encode(errors="replace"))
            widths.append(max(len(row), 1))
        data = b"\0".join([*lines, PADDING])
        unpadded = np.frombuffer(data, np.uint8)[: -len(PADDING)]
        bounds = np.flatnonzero(unpadded == 0).astype(np.int32)
        return cls(data, bounds, np.cumsum(widths))

    def __len__(self) -> int:
        return len(self.first_cells) - 1

    @property
    def cell_count(self) -> int:
        return int(self.first_cells[-1])

    @cached_property
    def widths(self) -> Ints:
        """The number of cells in each row."""
        return np.diff(self.first_cells)

    def row(self, row: int, most_cells: int | None = None) -> list[str]:
        """The texts of a row's cells, or of the first `most_cells` of them."""
        return list(self._texts(row, most_cells))

    def cell(self, number: int) -> str:
        """The text of one cell, by its number."""
        before, after = self.bounds[number : number + 2].tolist()
        return text_of(self.data[before + 1 : min(after, before + WIDEST_CELL)])

    def _texts(self, row: int, most_cells: int | None = None) -> Iterator[str]:
        bounds = self.bounds[self.first_cells[row] : self.first_cells[row + 1] + 1]
        if most_cells is not None:
            bounds = bounds[: most_cells + 1]
        for before, after in pairwise(bounds.tolist()):
            yield text_of(self.data[before + 1 : min(after, before + WIDEST_CELL)])

    def filled_rows(self) -> Ints:
        """The rows that hold more than white space."""
        return self._filled_rows

    @cached_property
    def _filled_rows(self) -> Ints:
        row_bounds = self.bounds[self.first_cells]
        is_filled = np.diff(row_bounds) > self.widths  # The row has more bytes than separators.

        # A row that begins with a visible ASCII character needs no closer look.
        row_starts = row_bounds[:-1] + 1
        first_bytes = np.frombuffer(self.data, np.uint8)[row_starts]
        begins_empty = self.bounds[self.first_cells[:-1] + 1] == row_starts
        may_be_blank = begins_empty | (first_bytes <= SPACE) | (first_bytes > LAST_ASCII)
        undecided = np.flatnonzero(is_filled & may_be_blank)

        # Scanning whole columns is fast, and leaves few rows to be read one by one.
        for place in range(min(int(self.widths.max(initial=0)), MOST_COLUMNS_SCANNED)):
            undecided = np.delete(undecided, self.column(place, self.spans(undecided), BYTES_IN_GLANCE).rows)
        for row in undecided.tolist():
            is_filled[row] = any(self._texts(row))
        return np.flatnonzero(is_filled)

    def spans(self, rows: Ints) -> Spans:
        """Locates these rows, for `column`."""
        widths = self.widths[rows]
        narrowest = int(widths.min()) if len(widths) else 0
        return Spans(self.first_cells[rows], widths, narrowest)

    def is_stored_as_number(self, place: int, spans: Spans, rows: Ints) -> Flags:
        """For these rows among the spans, whether a workbook stores the column's cell as a number."""
        if self.is_number is None:
            return np.zeros(len(rows), bool)
        return self.is_number[spans.first_cells[rows] + place]

    def overlong_rows(self, place: int, spans: Spans) -> list[int]:
        """The rows among the spans whose cell in this column has more than LONGEST_CELL characters."""
        if not len(self._cells_of_many_bytes):
            return []
        cell_numbers = spans.first_cells + place
        suspects = np.flatnonzero(np.isin(cell_numbers, self._cells_of_many_bytes) & (spans.widths > place))
        return [row for row in suspects.tolist() if len(self.cell(cell_numbers[row])) > LONGEST_CELL]

    @cached_property
    def _cells_of_many_bytes(self) -> Ints:
        """The numbers of the cells that may be too long. Most files have none."""
        numbers = [np.zeros(0, np.int64)]
        for first in range(0, self.cell_count, CELLS_AT_A_TIME):
            lengths = np.diff(self.bounds[first : first + CELLS_AT_A_TIME + 1]) - 1
            numbers.append(first + np.flatnonzero(lengths > LONGEST_CELL))
        return np.concatenate(numbers)

    def column(self, place: int, spans: Spans, most_bytes: int = WIDEST_CELL) -> FilledCells:
        """The column's cells that are not empty, cut to `most_bytes` and without their outer white space."""
        cell_numbers = spans.first_cells + place
        starts = self.bounds.take(cell_numbers, mode="clip") + 1
        lengths = self.bounds[1:].take(cell_numbers, mode="clip") - starts
        if place >= spans.narrowest:
            lengths[spans.widths <= place] = 0  # These rows end before the column.
        rows = np.flatnonzero(lengths > 0)
        if len(rows) < len(spans):
            starts = starts[rows]
            lengths = lengths[rows]
        return _stripped(rows, self._copy_cells(starts, lengths, most_bytes))

    def _copy_cells(self, starts: NDArray[np.int32], lengths: NDArray[np.int32], most_bytes: int) -> Cells:
        """Copies as many bytes from each start as the longest cell has, then blanks those beyond the cell's end."""
        width = min(int(lengths.max(initial=1)), most_bytes)
        from_every_offset = np.ndarray(len(self.data) - width, f"S{width}", self.data, strides=(1,))
        cells = from_every_offset[starts]
        if lengths.min(initial=width) < width:
            mask_by_length = np.tri(width + 1, width, -1, np.uint8)  # Row n begins with n ones.
            for first in range(0, len(cells), CELLS_AT_A_TIME):
                block = slice(first, first + CELLS_AT_A_TIME)
                codes = cells[block].view(np.uint8)
                codes *= mask_by_length.take(lengths[block], axis=0, mode="clip").ravel()
        return cells


def _stripped(rows: Ints, cells: Cells) -> FilledCells:
    """Strips white space from the cells, and drops those that held nothing else."""
    codes = cells.view(np.uint8)
    if codes.max(initial=0) > LAST_ASCII:
        # NumPy strips only ASCII's white space from bytes.
        not_ascii = np.flatnonzero(codes.reshape(-1, cells.itemsize).max(axis=1) > LAST_ASCII)
        cells[not_ascii] = [text_of(cell).encode() for cell in cells[not_ascii].tolist()]
    elif not _has_white_space(codes):
        return FilledCells(rows, cells)
    cells = np.strings.strip(cells)
    is_filled = cells != b""
    return FilledCells(rows[is_filled], cells[is_filled])


def _has_white_space(codes: NDArray[np.uint8]) -> bool:
    # Subtracting one wraps the zeros that pad short cells around to 255, so that they do not count.
    return bool((codes - np.uint8(1)).min(initial=SPACE) < SPACE)


def text_of(cell: bytes) -> str:
    """A cell's text, without white space or invisible characters at its ends."""
    return cell.decode(errors="ignore").strip().strip(INVISIBLE_CHARACTERS).strip()


def distinct_texts(cells: Cells) -> tuple[list[str], Ints]:
    """Each text once, and for each cell the index of its text. Most columns repeat themselves, so this saves work."""
    starts_run = np.ones(len(cells), bool)
    starts_run[1:] = cells[1:] != cells[:-1]
    run_starts = np.flatnonzero(starts_run)
    run_lengths = np.diff(run_starts, append=len(cells))
    run_cells = cells[run_starts].tolist()

    index_of = {cell: index for index, cell in enumerate(dict.fromkeys(run_cells))}
    run_indexes = np.fromiter(map(index_of.__getitem__, run_cells), np.int64, len(run_cells))
    return [text_of(cell) for cell in index_of], run_indexes.repeat(run_lengths)
