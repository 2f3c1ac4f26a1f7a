"""Finds the header among a sheet's first rows.

A row is passed over only if it cannot be data. One that might be stays in the table, where a fault in it is refused.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile

from capital.engine.core.arrays import Ints
from capital.engine.core.errors import InputError
from capital.readers.grid import Grid
from capital.readers.options import AmbiguityError, Reading
from capital.readers.vocabulary import NAME_COLUMNS, RECORD_WORDS, UNIT, Kind, kind_of, loose, our_name

SAMPLE_ROWS, SAMPLE_COLUMNS = 100, 40
# A label with its value, a comment, a code fence, a spreadsheet's error or an infinity.
NO_NAME = re.compile(r".*:(?: .*)?|#.+|```.*|[-+]?inf(?:inity)?", re.I)
ERROR = re.compile(r"#\S+[!?]")


@dataclass(frozen=True)
class Line:
    """The first cells of a row."""

    row: int
    cells: list[str]

    @classmethod
    def of(cls, grid: Grid, row: int) -> "Line":
        return cls(int(row), grid.row(row, SAMPLE_COLUMNS))

    @cached_property
    def filled(self) -> dict[int, str]:
        return {place: cell for place, cell in enumerate(self.cells) if cell}

    @cached_property
    def _kinds(self) -> dict[int, Kind]:
        return {place: kind_of(cell) for place, cell in self.filled.items()}

    def places(self, *kinds: Kind) -> frozenset[int]:
        return frozenset(place for place, kind in self._kinds.items() if kind in kinds)

    @property
    def values(self) -> frozenset[int]:
        return self.places(Kind.NUMBER, Kind.DATE)

    @property
    def first(self) -> str:
        return next(iter(self.filled.values()), "")

    def known_names(self, mapped: Collection[str], except_for: Collection[str] = ()) -> int:
        texts = (self.cells[place] for place in self.places(Kind.TEXT))
        names = (name for name in texts if not name.endswith(":") and our_name(name) not in except_for)
        return len({our_name(name) or loose(name) for name in names if our_name(name) or loose(name) in mapped})

    @property
    def counts_up(self) -> bool:
        """As the development periods above a triangle do."""
        steps = [cell for place, cell in self.filled.items() if place or cell.isdecimal()]
        if len(steps) < 3 or not all(cell.isdecimal() and len(cell) < 5 for cell in steps):
            return False
        differences = {int(later) - int(earlier) for earlier, later in pairwise(steps)}
        return len(differences) == 1 and differences.pop() > 0


@dataclass(frozen=True)
class Pattern:
    """Where the usual row of data has its dates, its numbers and anything at all."""

    dates: frozenset[int]
    numbers: frozenset[int]
    filled: frozenset[int]

    @classmethod
    def of(cls, lines: list[Line]) -> "Pattern":
        shapes = [(line.places(Kind.DATE), line.places(Kind.NUMBER), line) for line in lines if line.values]
        counts = Counter(shape[:2] for shape in shapes)
        if not shapes:
            return cls(frozenset(), frozenset(), frozenset())
        dates, numbers, line = max(
            reversed(shapes), key=lambda s: (bool(s[1]), counts[s[:2]], bool(s[0]), len(s[0]) + len(s[1]))
        )
        return cls(dates if numbers else frozenset(), numbers, line.places(Kind.NUMBER, Kind.DATE, Kind.TEXT))

    def under(self, header: Line) -> "Pattern":
        """The header shows which numbers are names, and which are dates."""
        names = {place: our_name(cell) for place, cell in header.filled.items()}
        dates = {place for place in self.numbers if loose(header.filled.get(place, "")) == "date"}
        numbers = frozenset(place for place in self.numbers - dates if names.get(place) not in NAME_COLUMNS)
        return Pattern(self.dates | dates if numbers else frozenset(), numbers, self.filled)

    def is_dated(self, line: Line) -> bool:
        """Whether the row has a date, or a failed attempt at one."""
        return bool(self.dates & line.values) or any(line.filled.get(place, "")[:1].isdigit() for place in self.dates)

    def fits(self, line: Line) -> bool:
        texts = line.places(Kind.TEXT)
        is_remark = len(line.filled) <= 2 and min(line.filled, default=0) in texts
        if is_remark and (line.first.endswith(":") or texts & self.numbers or len(self.filled) > 3):
            return False
        if self.dates:
            return bool(self.dates & line.places(Kind.DATE))
        return bool(self.numbers & line.places(Kind.NUMBER)) and not line.counts_up and not our_name(line.first)


@dataclass(frozen=True)
class Head:
    header: int
    above: list[int]
    below: list[int]
    """Units, descriptions and further names."""
    pattern: Pattern


def _is_units(line: Line) -> bool:
    return all(UNIT.fullmatch(line.cells[place]) for place in line.places(Kind.TEXT)) and not line.values


def _best_header(source: str, candidates: list[Line], pattern: Pattern, mapped: Collection[str]) -> Line:
    to_name = pattern.filled - pattern.dates - ({0} if len(pattern.filled) > 1 else set())

    def merit(line: Line) -> tuple[int, ...]:
        names_date = any(our_name(line.filled.get(place, "")) == "date" for place in pattern.dates or pattern.numbers)
        return (
            to_name <= line.filled.keys(),
            not NO_NAME.fullmatch(line.first) and bool(line.places(Kind.TEXT) or line.values),
            names_date and (bool(pattern.dates) or not line.values),
            not pattern.dates and not line.values and line.known_names(mapped, RECORD_WORDS) > 0,
            not line.values,
            line.row - candidates.index(line),  # The empty rows above it, which set titles apart.
            not _is_units(line),
            len({line.filled.get(place) for place in pattern.filled - pattern.dates} - {None}),
        )

    merits = [merit(line) for line in candidates]
    best = [line for line, its_merit in zip(candidates, merits, strict=True) if its_merit == max(merits)]
    if len(best) > 1 and not pattern.dates:
        doubt = f"{source}: row {best[0].row + 1} and row {best[1].row + 1} could each be the column names."
        raise AmbiguityError(doubt, "header_row", "the right one")
    return next((line for line in best if not pattern.dates & line.filled.keys()), best[-1])


def _find_header(source: str, lines: list[Line], mapped: Collection[str]) -> Line:
    pattern = Pattern.of(lines)
    before_values = list(takewhile(lambda line: min(line.filled, default=-1) not in line.values, lines))
    named = [line for line in before_values if not line.values and len(line.filled) >= len(pattern.filled)]
    ours = max(named, key=lambda line: line.known_names(mapped), default=None)
    if ours and ours.known_names(mapped) >= 2:
        return ours
    if not pattern.numbers:
        return max(before_values or lines[:1], key=lambda line: (line.known_names(mapped) >= 2, len(line.filled)))
    candidates = list(takewhile(lambda line: not pattern.fits(line), lines))
    if candidates:
        header = _best_header(source, candidates, pattern, mapped)
        if header.row == lines[0].row or all(line in before_values for line in lines if line.row < header.row):
            return header
    raise AmbiguityError(
        f"{source}, row {lines[0].row + 1} looks like data, and no row above it names the columns. Add such a row.",
        "header_row",
        "the row of names if there is one",
    )


def _further_header_rows(lines: list[Line], pattern: Pattern) -> list[Line]:
    if not pattern.dates:
        return list(takewhile(lambda line: _is_units(line) and line.places(Kind.TEXT) & pattern.numbers, lines[:1]))
    undated = list(takewhile(lambda line: not pattern.is_dated(line), lines))
    if len(undated) == len(lines):
        return []

    def is_labels(line: Line) -> bool:
        if all(map(ERROR.fullmatch, line.filled.values())):
            return False
        has_label = line.places(Kind.TEXT, Kind.DATE) & pattern.numbers or line.filled.keys() <= pattern.dates
        is_only_marks = not line.places(Kind.TEXT, Kind.DATE, Kind.NUMBER)
        return bool(has_label or is_only_marks) and not line.places(Kind.NUMBER) & pattern.numbers

    return undated[: max((count for count, line in enumerate(undated, 1) if is_labels(line)), default=0)]


def find_head(source: str, grid: Grid, filled: Ints, reading: Reading) -> Head:
    if not reading.header_row:
        lines = [Line.of(grid, row) for row in filled[:SAMPLE_ROWS]]
        header = _find_header(source, lines, set(map(loose, reading.columns)))
    elif reading.header_row - 1 in filled:
        header = Line.of(grid, reading.header_row - 1)
    else:
        raise InputError(f"{source}, row {reading.header_row} is empty or past the last row. Correct header_row.")
    if not any(grid.row(header.row)):
        raise InputError(f"{source}, row {header.row + 1} has no column names. Add them, or set header_row.")
    body = [Line.of(grid, row) for row in filled[filled > header.row][:SAMPLE_ROWS]]
    pattern = Pattern.of(body).under(header)
    below = [line.row for line in _further_header_rows(body, pattern)]
    return Head(header.row, filled[filled < header.row].tolist(), below, pattern)


def likeness_to_table(grid: Grid) -> int:
    """2 for a table, 1 for a sheet with a few numbers, such as a cover, and 0 for one of notes."""
    lines = [Line.of(grid, row) for row in grid.filled_rows()[:SAMPLE_ROWS]]
    with_numbers = sum(bool(line.places(Kind.NUMBER)) for line in lines)
    has_our_header = any(line.known_names(()) >= 2 and not line.values for line in lines[:-1])
    return 2 if has_our_header or with_numbers >= max(2, len(lines) / 3) else min(with_numbers, 1)
