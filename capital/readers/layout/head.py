"""Finds the header among a sheet's first rows, with the titles above it and the rows of units below it."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import NamedTuple

from capital.engine.core.arrays import Ints
from capital.engine.core.errors import InputError
from capital.readers.grid import Grid
from capital.readers.layout.lines import Line, RowPattern, sample_lines
from capital.readers.options import AmbiguityError, Reading
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import TENOR_WORDS, UNIT
from capital.readers.spellings.tenors import MONTHS_IN_YEAR, tenor_in_months
from capital.readers.spellings.vocabulary import RECORD_WORDS, loose, our_name, words_in

NOT_A_NAME = re.compile(r".*:(?: .*)?|#.+|```.*|[-+]?inf(?:inity)?", re.I)
"""A label with its value, a comment, a code fence, a spreadsheet's error or an infinity."""
SPREADSHEET_ERROR = re.compile(r"#\S+[!?]|Err:\d+")
DRAWN_LINE = re.compile(r"[-=_]{2,}")
FEWEST_CELLS_BESIDE_STRAY = 3
"""In a narrower table, a row with one cell may well be data with a gap."""
FEWEST_PARAMETER_ROWS = 2
FEWEST_TENORS = 3


@dataclass(frozen=True)
class Head:
    """The rows that come before the data, and the pattern that the data follow."""

    header: int
    """The row that names the columns."""
    above: list[int]
    """The rows of titles and remarks."""
    below: list[int]
    """The rows of units, descriptions and further names."""
    strays: list[int]
    """The rows between those and the data that are neither, such as a spreadsheet's error or a heading."""
    pattern: RowPattern


class _Merit(NamedTuple):
    """How much a row looks like the header. An earlier field outweighs all the later ones."""

    names_every_column: bool
    begins_with_name: bool
    names_the_dates: bool
    has_name_of_ours: bool
    has_no_values: bool
    empty_rows_above: int
    """Titles are often set apart from the table by an empty row."""
    is_not_units: bool
    different_names: int


def find_head(source: str, grid: Grid, filled_rows: Ints, reading: Reading) -> Head:
    """Takes the header that the user has named, or else finds it."""
    if not reading.header_row:
        mapped = {loose(name) for name in reading.columns}
        header = _find_header(source, sample_lines(grid, filled_rows), mapped)
    elif reading.header_row - 1 in filled_rows:
        header = Line.read(grid, reading.header_row - 1)
    else:
        raise InputError(f"{source}, row {reading.header_row} is empty or past the last row. Correct header_row.")
    if not any(grid.row(header.row)):
        raise InputError(f"{source}, row {header.row + 1} has no column names. Add them, or set header_row.")

    later_lines = sample_lines(grid, filled_rows[filled_rows > header.row])
    pattern = RowPattern.most_common(later_lines).under(header)
    below = _curve_parameters(header, later_lines) or _further_header_lines(later_lines, pattern)
    strays = _stray_lines(later_lines[len(below) :], pattern)
    return Head(
        header=header.row,
        above=filled_rows[filled_rows < header.row].tolist(),
        below=[line.row for line in below],
        strays=[line.row for line in strays],
        pattern=pattern,
    )


def _find_header(source: str, lines: list[Line], mapped: Collection[str]) -> Line:
    pattern = RowPattern.most_common(lines)
    before_values = list(takewhile(lambda line: not line.begins_with_value, lines))

    # A full row with several names that we know is the header, whatever else there is.
    full_lines = [line for line in before_values if not line.values and len(line.filled) >= len(pattern.filled)]
    best_known = max(full_lines, key=lambda line: line.count_known_names(mapped), default=None)
    if best_known and best_known.names_our_columns(mapped):
        return best_known

    # A table of names has no numbers to show where its data begin.
    if not pattern.numbers:
        return max(before_values or lines[:1], key=lambda line: (line.names_our_columns(mapped), len(line.filled)))

    before_data = list(takewhile(lambda line: not pattern.fits(line), lines))
    if before_data:
        header = _best_header(source, before_data, pattern, mapped)
        # A row above it that begins with a value may be data, and must not be lost.
        if all(line in before_values for line in lines if line.row < header.row):
            return header
    doubt = f"{source}, row {lines[0].row + 1} looks like data, and no row above it names the columns. Add such a row."
    raise AmbiguityError(doubt, "header_row", "the row of names if there is one")


def _best_header(source: str, candidates: list[Line], pattern: RowPattern, mapped: Collection[str]) -> Line:
    """The candidates are all the filled rows above the data."""
    merits = []
    for filled_rows_above, line in enumerate(candidates):
        merits.append(_merit(line, pattern, mapped, empty_rows_above=line.row - filled_rows_above))
    best = [line for line, merit in zip(candidates, merits, strict=True) if merit == max(merits)]
    if len(best) > 1 and not pattern.dates:
        doubt = f"{source}: row {best[0].row + 1} and row {best[1].row + 1} could each be the column names."
        raise AmbiguityError(doubt, "header_row", "the right one")
    # Where vendors label each row above the dates, the one without a label holds the names.
    for line in best:
        if pattern.dates.isdisjoint(line.filled):
            return line
    return best[-1]


def _merit(line: Line, pattern: RowPattern, mapped: Collection[str], empty_rows_above: int) -> _Merit:
    undated_places = pattern.filled - pattern.dates
    # The first of several columns may label the rows, and have no name itself.
    places_to_name = undated_places - {0} if len(pattern.filled) > 1 else undated_places

    has_content = bool(line.places(Kind.TEXT) or line.values)
    if pattern.dates:
        names_the_dates = _says_date(line, pattern.dates)
        has_name_of_ours = False
    elif line.values:
        names_the_dates = False
        has_name_of_ours = False
    else:
        names_the_dates = _says_date(line, pattern.numbers)  # The dates may be serial numbers.
        has_name_of_ours = line.count_known_names(mapped, except_for=RECORD_WORDS) > 0
    return _Merit(
        names_every_column=places_to_name.issubset(line.filled),
        begins_with_name=has_content and not NOT_A_NAME.fullmatch(line.first_cell),
        names_the_dates=names_the_dates,
        has_name_of_ours=has_name_of_ours,
        has_no_values=not line.values,
        empty_rows_above=empty_rows_above,
        is_not_units=not _is_units(line),
        different_names=len({cell for place, cell in line.filled.items() if place in undated_places}),
    )


def _says_date(line: Line, places: Collection[int]) -> bool:
    return any(our_name(line.filled.get(place, "")) == "date" for place in places)


def _is_units(line: Line) -> bool:
    return not line.values and all(UNIT.fullmatch(line.cells[place]) for place in line.places(Kind.TEXT))


def _further_header_lines(lines: list[Line], pattern: RowPattern) -> list[Line]:
    """Those of the lines under the header that still belong to it."""
    if not pattern.dates:
        # With no dates to show where the data begin, only one row of evident units is passed over.
        if lines and _is_units(lines[0]) and lines[0].places(Kind.TEXT) & pattern.numbers:
            return lines[:1]
        return []
    undated = list(takewhile(lambda line: not pattern.is_dated(line), lines))
    if len(undated) == len(lines):
        return []
    # What follows the last row of labels may be data that lack their date.
    while undated and not _is_labels(undated[-1], pattern):
        undated.pop()
    return undated


def _is_labels(line: Line, pattern: RowPattern) -> bool:
    """Whether an undated line describes the columns, and cannot be a row of data."""
    if _is_errors(line):
        return False
    if line.places(Kind.NUMBER) & pattern.numbers:
        return False
    labels_numbers = bool(line.places(Kind.TEXT, Kind.DATE) & pattern.numbers)
    labels_only_dates = pattern.dates.issuperset(line.filled)
    has_only_missing_marks = not line.places(Kind.TEXT, Kind.DATE, Kind.NUMBER)
    return labels_numbers or labels_only_dates or has_only_missing_marks


def _is_errors(line: Line) -> bool:
    return bool(line.filled) and all(SPREADSHEET_ERROR.fullmatch(cell) for cell in line.filled.values())


def _stray_lines(lines: list[Line], pattern: RowPattern) -> list[Line]:
    """The first of these lines, for as long as they hold nothing that could be used as data."""
    strays = list(takewhile(lambda line: _is_stray(line, pattern), lines))
    return strays if len(strays) < len(lines) else []


def _is_stray(line: Line, pattern: RowPattern) -> bool:
    is_rule = len(line.filled) > 1 and all(DRAWN_LINE.fullmatch(cell) for cell in line.filled.values())
    if is_rule or _is_errors(line):
        return True
    if len(line.filled) != 1 or len(pattern.filled) < FEWEST_CELLS_BESIDE_STRAY or not pattern.numbers:
        return False
    return not pattern.is_dated(line) if pattern.dates else not line.values


def _curve_parameters(header: Line, lines: list[Line]) -> list[Line]:
    """The rows of codes and parameters above the tenors of a table of curves, as EIOPA lays them out."""
    side = min((line.first_place for line in lines), default=0)
    tenors = [tenor_in_months(line.filled.get(side, "")) for line in lines]
    count = len(list(takewhile(lambda tenor: tenor is None, tenors)))
    months = [tenor for tenor in tenors if tenor is not None]
    if count < FEWEST_PARAMETER_ROWS or len(months) < FEWEST_TENORS or months[0] > MONTHS_IN_YEAR:
        return []
    if any(earlier >= later for earlier, later in pairwise(months)):
        return []
    # Named scenarios may stand above numbered ones too, so something more must say that these are curves.
    corner = header.filled.get(side, "")
    has_codes = bool(lines[0].places(Kind.TEXT) - {side}) and not lines[0].values and not _is_units(lines[0])
    if our_name(corner) != "scenario" and (has_codes or TENOR_WORDS.intersection(words_in(corner))):
        return lines[:count]
    return []
