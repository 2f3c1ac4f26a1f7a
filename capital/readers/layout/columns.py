"""A table's column: its names, its cells, and what kind of value it holds."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capital.engine.core.arrays import Flags, Ints
from capital.readers.grid import LONGEST_CELL, WIDEST_CELL, Cells, FilledCells, Grid, Spans, text_of
from capital.readers.spellings.dates import month_end, parse_date
from capital.readers.spellings.digits import plain_numbers
from capital.readers.spellings.kinds import Kind, kind_of
from capital.readers.spellings.labels import CODE_SCHEMES, CODE_WORDS
from capital.readers.spellings.numerals import is_missing
from capital.readers.spellings.vocabulary import DATE_WORDS, words_in

MOST_CELLS_SCANNED = 10_000
SAMPLE_SIZE = 25
BYTES_IN_SAMPLE = 80
"""No number or date is longer."""
CODE_LENGTHS = (7, 9, 12)
"""The lengths of a SEDOL, a CUSIP and an ISIN."""
FEWEST_MONTHS = 3
LONGEST_MONTH = np.timedelta64(31, "D")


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

    def filled_cells(self, most_bytes: int = WIDEST_CELL) -> FilledCells:
        """The cells that are not empty, with their rows."""
        return self.grid.column(self.place, self.spans, most_bytes)

    def text_in(self, row: int) -> str:
        """The text of its cell in one row of data."""
        if self.place >= self.spans.widths[row]:
            return ""
        return self.grid.cell(int(self.spans.first_cells[row]) + self.place)

    @cached_property
    def overlong_rows(self) -> list[int]:
        """The rows whose cell has more characters than a cell may have."""
        return self.grid.overlong_rows(self.place, self.spans)

    @property
    def cells(self) -> Cells:
        """The cells that are not empty."""
        return self.filled_cells().cells

    def is_stored_as_number(self, rows: Ints) -> Flags:
        """For these rows, whether a workbook stores the cell as a number and not as text."""
        return self.grid.is_stored_as_number(self.place, self.spans, rows)

    def _sample(self) -> list[str]:
        """A few texts, spread over the distinct cells, since one mark for a missing value may fill most rows."""
        cells = self.filled_cells(BYTES_IN_SAMPLE).cells
        scanned = cells[:: len(cells) // MOST_CELLS_SCANNED + 1]
        distinct = list(dict.fromkeys(scanned.tolist()))
        return [text_of(cell) for cell in distinct[:: len(distinct) // SAMPLE_SIZE + 1]]

    @cached_property
    def kind(self) -> Kind:
        """The most common kind in a sample of its cells. It is EMPTY only if they all are."""
        counts = Counter(kind_of(text) for text in self._sample())
        present = [kind for kind in (Kind.NUMBER, Kind.DATE, Kind.TEXT) if counts[kind]]
        kind = max(present, key=lambda kind: counts[kind], default=Kind.EMPTY)
        return Kind.TEXT if kind == Kind.NUMBER and self.is_named_for_scheme else kind

    @property
    def is_named_for_scheme(self) -> bool:
        """Whether its name is that of a scheme of codes, such as CUSIP. In Spanish, Valor alone is a value."""
        words = words_in(self.name or self.written)
        return not CODE_SCHEMES.isdisjoint(words) and words != ["valor"]

    @cached_property
    def holds_codes(self) -> bool:
        """Whether its cells are codes, such as those of securities, however many of them are all digits."""
        if self.is_named_for_scheme:
            return True
        cells = self.filled_cells(BYTES_IN_SAMPLE).cells
        is_code = np.strings.isalnum(cells)
        if not is_code.any() or not all(is_missing(text_of(cell)) for cell in np.unique(cells[~is_code])):
            return False
        codes = cells[is_code & ~np.strings.isalpha(cells)]
        lengths = np.unique(np.strings.str_len(codes))
        has_letter = ~np.strings.isdigit(codes)
        has_leading_zero = np.strings.startswith(codes, b"0") & (codes != b"0")
        has_length_of_scheme = len(lengths) == 1 and lengths[0] in CODE_LENGTHS
        is_named_as_code = not CODE_WORDS.isdisjoint(words_in(self.name))
        return bool((has_letter | has_leading_zero).any()) and (has_length_of_scheme or is_named_as_code)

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
    def counts_months(self) -> bool:
        """Whether it begins with months that follow one another, such as 202311, 202312 and 202401."""
        month_ends = [month_end(text_of(cell)) for cell in self.cells[:SAMPLE_SIZE].tolist()]
        if len(month_ends) < FEWEST_MONTHS or None in month_ends:
            return False
        steps = np.abs(np.diff(np.unique(np.array(month_ends, "datetime64[D]"))))
        return len(steps) > 0 and bool((steps <= LONGEST_MONTH).all())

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

    def filled_cells(self, most_bytes: int = WIDEST_CELL) -> FilledCells:
        return FilledCells(np.arange(len(self.spans)), np.full(len(self.spans), self.value.encode()[:most_bytes]))

    def text_in(self, row: int) -> str:
        return self.value

    @cached_property
    def overlong_rows(self) -> list[int]:
        return list(range(len(self.spans))) if len(self.value) > LONGEST_CELL else []

    def is_stored_as_number(self, rows: Ints) -> Flags:
        """A point in the value is a decimal point, however the file writes its own numbers."""
        return np.full(len(rows), "," not in self.value)
