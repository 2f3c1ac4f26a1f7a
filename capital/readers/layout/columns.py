"""A table's column: its names, its cells, and what kind of value it holds."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capital.engine.core.arrays import Flags, Ints
from capital.readers.grid import Cells, FilledCells, Grid, Spans, text_of
from capital.readers.spellings.dates import parse_date
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind, kind_of
from capital.readers.spellings.vocabulary import DATE_WORDS, words_in

MOST_CELLS_SCANNED = 10_000
SAMPLE_SIZE = 25


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table's rows of data. Its cells stay in the grid, and are copied out whenever they are needed."""

    grid: Grid
    spans: Spans
    place: int
    written: str
    """The name that the file gives it."""
    labels: tuple[str, ...] = ()
    """All that the header rows say of it. A label can stand for the column if no other column has that label."""
    name: str = ""
    """The name that it is read under: ours, the user's, the written one, or LEFT_OUT."""
    dated_by: int | None = None
    """The place of its own dates, in a file where each series stands beside its dates."""
    is_mapped: bool = False
    """Whether the user chose its name, if only by mapping it to the one that it has, or left it out on purpose."""

    def filled_cells(self) -> FilledCells:
        """The cells that are not empty, with their rows."""
        return self.grid.column(self.place, self.spans)

    @property
    def cells(self) -> Cells:
        """The cells that are not empty."""
        return self.filled_cells().cells

    def is_stored_as_number(self, rows: Ints) -> Flags:
        """For these rows, whether a workbook stores the cell as a number and not as text."""
        return self.grid.is_stored_as_number(self.place, self.spans, rows)

    def _sample(self) -> list[str]:
        """A few texts, spread over the distinct cells, since one mark for a missing value may fill most rows."""
        cells = self.cells
        scanned = cells[:: len(cells) // MOST_CELLS_SCANNED + 1]
        distinct = list(dict.fromkeys(scanned.tolist()))
        return [text_of(cell) for cell in distinct[:: len(distinct) // SAMPLE_SIZE + 1]]

    @cached_property
    def kind(self) -> Kind:
        """The most common kind in a sample of its cells. It is EMPTY only if they all are."""
        counts = Counter(kind_of(text) for text in self._sample())
        present = [kind for kind in (Kind.NUMBER, Kind.DATE, Kind.TEXT) if counts[kind]]
        return max(present, key=lambda kind: counts[kind], default=Kind.EMPTY)

    def holds_any(self, kind: Kind) -> bool:
        """Whether a sample of its cells has one of this kind."""
        return any(kind_of(text) == kind for text in self._sample())

    @property
    def holds_dates(self) -> bool:
        """Whether its cells can be read as dates, also as serial numbers."""
        if self.kind == Kind.NUMBER:
            return all(parse_date(text, serials=True) for text in self._sample())
        return self.kind == Kind.DATE

    @property
    def is_evidently_dates(self) -> bool:
        """Like `holds_dates`, except that serial numbers count only under a name such as Trade date."""
        if self.kind != Kind.NUMBER or DATE_WORDS.intersection(words_in(self.written)):
            return self.holds_dates
        return all(parse_date(text) for text in self._sample())

    @property
    def counts_rows(self) -> bool:
        """Whether its numbers rise by one from each row to the next."""
        if self.kind != Kind.NUMBER:
            return False
        steps = np.diff(plain_numbers(self.cells))
        return len(steps) > 0 and bool((steps == 1).all())


@dataclass(frozen=True, eq=False)
class SetColumn(Column):
    """A column that the file lacks, and that the user has given one value for every row."""

    value: str = ""

    def filled_cells(self) -> FilledCells:
        return FilledCells(np.arange(len(self.spans)), np.full(len(self.spans), self.value.encode()))

    def is_stored_as_number(self, rows: Ints) -> Flags:
        """A point in the value is a decimal point, however the file writes its own numbers."""
        return np.full(len(rows), "," not in self.value)
