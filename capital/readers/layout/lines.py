"""Describes single rows by the kinds of their cells, and the pattern that the rows of data follow."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from capital.engine.core.arrays import Ints
from capital.readers.grid import Grid
from capital.readers.spellings.kinds import Kind, kind_of
from capital.readers.spellings.vocabulary import NAME_COLUMNS, loose, our_name

SAMPLE_ROWS = 100
SAMPLE_COLUMNS = 40
FEWEST_NAMES_IN_OUR_HEADER = 2
FEWEST_PERIODS = 3
MOST_DIGITS_IN_PERIOD = 4
MOST_CELLS_IN_REMARK = 2

Places = frozenset[int]
"""Some columns, by their positions."""


@dataclass(frozen=True)
class Line:
    """The first cells of a row, which are enough to tell what sort of row it is."""

    row: int
    cells: list[str]

    @classmethod
    def read(cls, grid: Grid, row: int) -> "Line":
        return cls(int(row), grid.row(row, SAMPLE_COLUMNS))

    @cached_property
    def filled(self) -> dict[int, str]:
        """The cells that have any text, by their places."""
        return {place: cell for place, cell in enumerate(self.cells) if cell}

    @cached_property
    def _kinds(self) -> dict[int, Kind]:
        return {place: kind_of(cell) for place, cell in self.filled.items()}

    def places(self, *kinds: Kind) -> Places:
        """The places of the cells of these kinds."""
        return frozenset(place for place, kind in self._kinds.items() if kind in kinds)

    @property
    def values(self) -> Places:
        """The places of the numbers and the dates."""
        return self.places(Kind.NUMBER, Kind.DATE)

    @property
    def first_place(self) -> int:
        """The place of the first cell that is filled, or 0 if none is."""
        return min(self.filled, default=0)

    @property
    def first_cell(self) -> str:
        """The first cell that is filled."""
        return self.filled.get(self.first_place, "")

    @property
    def begins_with_text(self) -> bool:
        return self.first_place in self.places(Kind.TEXT)

    @property
    def begins_with_value(self) -> bool:
        return self.first_place in self.values

    def count_known_names(self, mapped: Collection[str], except_for: Collection[str] = ()) -> int:
        """How many different columns the row names, of ours or of those that the user has `mapped`."""
        names = set()
        for place in self.places(Kind.TEXT):
            cell = self.cells[place]
            ours = our_name(cell)
            if cell.endswith(":") or ours in except_for:
                continue
            if ours:
                names.add(ours)
            elif loose(cell) in mapped:
                names.add(loose(cell))
        return len(names)

    def names_our_columns(self, mapped: Collection[str] = ()) -> bool:
        """Whether the row has too many known names for that to be chance."""
        return self.count_known_names(mapped) >= FEWEST_NAMES_IN_OUR_HEADER

    @property
    def counts_up(self) -> bool:
        """Whether the cells rise in equal steps, as the development periods above a claims triangle do."""
        # The corner cell may be a name.
        periods = [cell for place, cell in self.filled.items() if place > 0 or cell.isdecimal()]
        if len(periods) < FEWEST_PERIODS:
            return False
        if not all(cell.isdecimal() and len(cell) <= MOST_DIGITS_IN_PERIOD for cell in periods):
            return False
        steps = {int(later) - int(earlier) for earlier, later in pairwise(periods)}
        return len(steps) == 1 and min(steps) > 0


def sample_lines(grid: Grid, rows: Ints) -> list[Line]:
    """The first SAMPLE_ROWS of these rows."""
    return [Line.read(grid, row) for row in rows[:SAMPLE_ROWS]]


@dataclass(frozen=True)
class RowPattern:
    """The places in which the usual row of data has its dates, its numbers, and anything at all.

    Dates count only beside numbers: in a table of names, a row without its date is still a row of data.
    """

    dates: Places = frozenset()
    numbers: Places = frozenset()
    filled: Places = frozenset()

    @classmethod
    def most_common(cls, lines: list[Line]) -> "RowPattern":
        """The pattern of most of the lines that hold values. Among equals, that of the last line wins."""
        candidates = []
        for line in reversed(lines):
            if line.values:
                filled = line.places(Kind.NUMBER, Kind.DATE, Kind.TEXT)
                candidates.append(cls(line.places(Kind.DATE), line.places(Kind.NUMBER), filled))
        counts = Counter((pattern.dates, pattern.numbers) for pattern in candidates)

        def rank(pattern: RowPattern) -> tuple[bool, int, bool, int]:
            count = counts[pattern.dates, pattern.numbers]
            return bool(pattern.numbers), count, bool(pattern.dates), len(pattern.dates | pattern.numbers)

        usual = max(candidates, key=rank, default=cls())
        return usual if usual.numbers else cls(filled=usual.filled)

    def under(self, header: Line) -> "RowPattern":
        """The pattern as the header corrects it: some numbers are really dates, and some are names."""
        dates = set(self.dates)
        numbers = set()
        for place in self.numbers:
            name = header.filled.get(place, "")
            if loose(name) == "date":
                dates.add(place)
            elif our_name(name) not in NAME_COLUMNS:
                numbers.add(place)
        if not numbers:
            return RowPattern(filled=self.filled)
        return RowPattern(frozenset(dates), frozenset(numbers), self.filled)

    def is_dated(self, line: Line) -> bool:
        """Whether the line has a date where one belongs, or a failed attempt at one."""
        if self.dates & line.values:
            return True
        return any(line.filled.get(place, "")[:1].isdigit() for place in self.dates)

    def fits(self, line: Line) -> bool:
        """Whether the line looks like a row of data."""
        if self._is_remark(line):
            return False
        if self.dates:
            return bool(self.dates & line.places(Kind.DATE))
        has_numbers = bool(self.numbers & line.places(Kind.NUMBER))
        return has_numbers and not line.counts_up and not our_name(line.first_cell)

    def _is_remark(self, line: Line) -> bool:
        """Whether the line is a label with its value, such as `Exported: 2024-03-15`."""
        if len(line.filled) > MOST_CELLS_IN_REMARK or not line.begins_with_text:
            return False
        has_text_for_number = bool(line.places(Kind.TEXT) & self.numbers)
        are_data_much_wider = len(self.filled) > MOST_CELLS_IN_REMARK + 1
        return line.first_cell.endswith(":") or has_text_for_number or are_data_much_wider
