"""A sheet's cells as text, kept in one block of bytes so that no cell costs a Python object."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.arrays import Flags, Ints

LONGEST_CELL = 200
# Enough to see that a cell is too long, whatever its characters. The rest is cut off.
WIDEST_CELL = 4 * LONGEST_CELL + 4
PADDING = bytes(WIDEST_CELL)
INVISIBLE = "\u200b\u200e\u200f\u2060"
COLUMNS_FOR_FILLED = 40

Cells = NDArray[np.bytes_]
"""UTF-8."""


def text_of(cell: bytes) -> str:
    return cell.decode(errors="ignore").strip().strip(INVISIBLE).strip()


def distinct_texts(cells: Cells) -> tuple[list[str], Ints]:
    """Each text once, since most columns repeat themselves, and each cell's place among them."""
    starts = np.flatnonzero(np.insert(cells[1:] != cells[:-1], 0, True)[: len(cells)])
    written, repeats = cells[starts].tolist(), np.diff(starts, append=len(cells))
    places = {cell: place for place, cell in enumerate(dict.fromkeys(written))}
    codes = np.fromiter(map(places.__getitem__, written), np.int64, len(written))
    return list(map(text_of, places)), codes.repeat(repeats)


@dataclass(frozen=True, eq=False)
class Spans:
    """Some rows of a grid."""

    first_cells: Ints
    widths: Ints
    narrowest: int


@dataclass(frozen=True, eq=False)
class Grid:
    data: bytes
    """A byte, then each cell followed by a byte, then PADDING."""
    bounds: NDArray[np.int32]
    """The places of the bytes between the cells."""
    first_cells: Ints
    """The number of cells before each row, and at the end that of all cells."""
    is_number: Flags | None = None
    """For each cell, whether a workbook stores it as a number. Its text then has a decimal point."""

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[str]]) -> "Grid":
        lines, widths = [b""], [0]
        for row in rows:
            lines.append("\0".join(row).encode(errors="replace"))
            widths.append(max(len(row), 1))
        data = b"\0".join([*lines, PADDING])
        bounds = np.flatnonzero(np.frombuffer(data, np.uint8)[:-WIDEST_CELL] == 0)
        return cls(data, bounds.astype(np.int32), np.cumsum(widths))

    def __len__(self) -> int:
        return len(self.first_cells) - 1

    @cached_property
    def widths(self) -> Ints:
        return np.diff(self.first_cells)

    def _texts(self, row: int, most: int | None = None) -> Iterator[str]:
        bounds = self.bounds[self.first_cells[row] : self.first_cells[row + 1] + 1][: most and most + 1].tolist()
        return (text_of(self.data[start + 1 : min(end, start + WIDEST_CELL)]) for start, end in pairwise(bounds))

    def row(self, row: int, most: int | None = None) -> list[str]:
        return list(self._texts(row, most))

    def filled_rows(self) -> Ints:
        """The rows that hold more than white space."""
        starts = self.bounds[self.first_cells]
        is_filled = np.diff(starts) > self.widths
        first = np.frombuffer(self.data, np.uint8)[starts[:-1] + 1]
        begins_empty = self.bounds[self.first_cells[:-1] + 1] == starts[:-1] + 1
        open_rows = np.flatnonzero(is_filled & (begins_empty | (first <= ord(" ")) | (first > ord("~"))))
        for place in range(min(int(self.widths.max(initial=0)), COLUMNS_FOR_FILLED)):
            open_rows = np.delete(open_rows, self.column(place, self.spans(open_rows))[0])
        for row in open_rows.tolist():
            is_filled[row] = any(self._texts(row))
        return np.flatnonzero(is_filled)

    def spans(self, rows: Ints) -> Spans:
        return Spans(self.first_cells[rows], self.widths[rows], int(self.widths[rows].min(initial=2**31)))

    def numbers_among(self, place: int, spans: Spans, rows: Ints) -> Flags:
        if self.is_number is None:
            return np.zeros(len(rows), bool)
        return self.is_number[spans.first_cells[rows] + place]

    def column(self, place: int, spans: Spans) -> tuple[Ints, Cells]:
        """The places among the rows of the cells that are not empty, and those cells without outer spaces."""
        cells = spans.first_cells + place
        starts = self.bounds.take(cells, mode="clip") + 1
        lengths = self.bounds[1:].take(cells, mode="clip") - starts
        if place >= spans.narrowest:
            lengths[spans.widths <= place] = 0
        filled = np.flatnonzero(lengths > 0)
        if len(filled) < len(cells):
            starts, lengths = starts[filled], lengths[filled]
        width = min(int(lengths.max(initial=1)), WIDEST_CELL)
        from_each_byte = np.ndarray(len(self.data) - width, f"S{width}", self.data, strides=(1,))
        texts = from_each_byte[starts]
        codes = texts.view(np.uint8)
        if lengths.min(initial=width) < width:
            codes *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0, mode="clip").ravel()
        if codes.max(initial=0) > ord("~"):
            foreign = np.flatnonzero(codes.reshape(-1, width).max(axis=1) > ord("~"))
            texts[foreign] = [text_of(cell).encode() for cell in texts[foreign].tolist()]
        elif (codes - np.uint8(1)).min(initial=255) >= ord(" "):
            return filled, texts
        texts = np.strings.strip(texts)
        kept = texts != b""
        return filled[kept], texts[kept]
