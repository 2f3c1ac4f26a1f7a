"""A table with named columns, read as text, numbers or dates."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from capital.engine.arrays import Days, Flags, Floats, Ints, Texts
from capital.engine.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.findings import Finding, listed
from capital.readers.digits import plain_numbers
from capital.readers.files import read_grid
from capital.readers.grid import LONGEST_CELL, Cells, Grid, Spans, text_of

MISSING_MARKS = ("", ".", "na", "n/a", "#n/a", "nan", "null")
EARLIEST_YEAR, LATEST_YEAR = 1900, 2200
# A spreadsheet takes text that begins with one of these for a formula, unless an apostrophe comes first.
NEEDS_ESCAPE = ("=", "+", "-", "@", "'")
ESCAPED = tuple(f"'{start}" for start in NEEDS_ESCAPE)


# By how many places a percentage's decimal point moves, to give each unit.
PERCENT_SHIFTS = {"decimal": -2, "percent": 0, "bp": 2}
NO_UNIT = ""


def _number(text: str) -> float:
    if text.lower() in MISSING_MARKS:
        return math.nan
    if "_" in text or not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _date(text: str) -> date | None:
    if not text:
        return None
    day = date.fromisoformat(re.split("[ T]", text)[0])
    if not EARLIEST_YEAR < day.year <= LATEST_YEAR:
        raise ValueError(text)
    return day


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    headers: list[str]
    """As written. Columns are looked up without regard to case."""
    places: dict[str, int]
    grid: Grid
    rows: Ints

    @classmethod
    def read(cls, source: str, content: bytes) -> "Table":
        grid = read_grid(source, content)
        filled = grid.filled_rows()
        if not len(filled):
            raise InputError(f"{source} is empty. It needs a row of column names, then the data.")
        headers, rows = grid.row(filled[0]), filled[1:]
        for row in rows[grid.widths[rows] != len(headers)].tolist():
            if grid.widths[row] < len(headers) or any(grid.row(row)[len(headers) :]):
                raise InputError(
                    f"{source}, row {row + 1} has {grid.widths[row]} cells and the header has {len(headers)}. "
                    "Look for a missing or a stray comma."
                )
        places: dict[str, int] = {}
        for place, header in enumerate(headers):
            if header.lower() in places:
                raise InputError(f"{source} has two columns named '{header}'. Remove or rename one.")
            if header:
                places[header.lower()] = place
            elif len(grid.column(place, grid.spans(rows))[0]):
                raise InputError(f"{source}, column {place + 1} has values and no name. Name it, or remove it.")
        return cls(source, [name for name in headers if name], places, grid, rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column.lower() in self.places

    def dated_headers(self) -> dict[str, date]:
        """The columns that are named for a date."""
        dated = {}
        for header in self.headers:
            with suppress(ValueError):
                dated[header] = _date(header) or date.min
        return dated

    def locate(self, row: int) -> str:
        return f"{self.source}, row {self.rows[row] + 1}"

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self]:
            has = listed(self.headers, 15)
            raise InputError(*(f"{self.source} has no column '{name}'. Add it; it has {has}." for name in missing))

    def ignored_columns(self, known: Iterable[str]) -> list[Finding]:
        used = {name.lower() for name in known}
        ignored = [header for header in self.headers if header.lower() not in used]
        message = f"{self.source}: these columns were not used: {listed(ignored)}."
        return [Finding("ignored_column", "warning", message)] if ignored else []

    @cached_property
    def _spans(self) -> Spans:
        return self.grid.spans(self.rows)

    def _cells(self, column: str) -> tuple[Ints, Cells]:
        """The rows in which the column is filled, and its cells there."""
        if column not in self:
            return self.rows[:0], np.zeros(0, "S1")
        return self.grid.column(self.places[column.lower()], self._spans)

    def _spread(self, rows: Ints, values: np.ndarray, empty: Any) -> np.ndarray:
        if len(rows) == len(self):
            return values
        column = np.full(len(self), empty, values.dtype)
        column[rows] = values
        return column

    def refuse(self, wrong: Flags, column: str, problem: str) -> None:
        if not wrong.any():
            return
        rows, cells = np.flatnonzero(wrong), self._spread(*self._cells(column), b"")
        problems = [
            f"{self.locate(row)}, column {column}: {repr(text_of(cells[row])[:60]) if cells[row] else 'the cell'} "
            + problem
            for row in rows[:MOST_PROBLEMS_SHOWN]
        ]
        if len(rows) > len(problems):
            problems[0] += f" {len(rows) - 1:,} more rows have this fault."
        raise InputError(*problems)

    def _parsed(
        self, column: str, rows: Ints, cells: Cells, parse: Callable[[str], Any], dtype: str, problem: str
    ) -> np.ndarray:
        """Parses each distinct text once, since most columns repeat themselves."""
        starts = np.flatnonzero(np.insert(cells[1:] != cells[:-1], 0, True)[: len(cells)])
        written, repeats = cells[starts].tolist(), np.diff(starts, append=len(cells))
        places = {cell: place for place, cell in enumerate(dict.fromkeys(written))}
        codes = np.fromiter(map(places.__getitem__, written), np.int64, len(written)).repeat(repeats)
        values, unreadable = [], np.zeros(len(places), bool)
        for cell, place in places.items():
            try:
                values.append(parse(text_of(cell)))
            except ValueError:
                unreadable[place] = True
        self.refuse(self._spread(rows, unreadable[codes], False), column, problem)
        return np.array(values, dtype)[codes]

    def texts(self, column: str, *, required: bool = False, case: Callable[[str], str] | None = None) -> Texts:
        def plain(text: str) -> str:
            if len(text) > LONGEST_CELL or (not text.isprintable() and re.search(r"[\x00-\x1f\x7f]", text)):
                raise ValueError(text)
            text = text[1:] if text.startswith(ESCAPED) else text
            return case(text) if case else text

        rows, cells = self._cells(column)
        codes, width = cells.view(np.uint8), int(np.strings.str_len(cells).max(initial=1))
        is_special = (codes > ord("~")) | (codes == ord("'")) | ((codes > 0) & (codes < ord(" ")))
        if case or width > LONGEST_CELL or is_special.any():
            problem = f"must be one line of at most {LONGEST_CELL} characters."
            texts = self._spread(rows, self._parsed(column, rows, cells, plain, "U", problem), "")
        else:
            codes = self._spread(rows, cells.astype(f"S{width}", copy=False), b"").view(np.uint8)
            texts = codes.astype(np.uint32).view(f"U{width}")
        if required:
            self.refuse(texts == "", column, "is empty. Fill it in.")
        return texts

    def marked(self, column: str, word: str) -> Flags:
        rows, cells = self._cells(column)
        return self._spread(rows, np.strings.lower(cells) == word.encode(), False)

    def numbers(self, column: str, also_missing: str = "", *, unit: str | Callable[[], Texts] = "decimal") -> Floats:
        """NaN where the cell is empty or marked as missing.

        `unit` is the column's, or gives each row's. It matters only to a cell with a percent sign: 5% is 0.05 in
        `decimal`, 5 in `percent` and 500 in `bp`, and is refused with NO_UNIT.
        """
        rows, cells = self._cells(column)
        numbers = plain_numbers(cells)
        if len(others := np.flatnonzero(np.isnan(numbers))):

            def number(text: str) -> float:
                return math.nan if text.lower() == also_missing else _number(text.removesuffix("%") or text)

            problem = "is not a number. Write it like -1234.5."
            numbers[others] = self._parsed(column, rows[others], cells[others], number, "f8", problem)
            units, is_percentage = (
                np.broadcast_to(unit() if callable(unit) else unit, len(self))[rows],
                np.strings.endswith(cells, b"%"),
            )
            no_rate = self._spread(rows, is_percentage & (units == NO_UNIT), False)
            self.refuse(no_rate, column, "is a percentage, and this is not a rate. Give a plain number.")
            for place in np.flatnonzero(is_percentage & ~np.isnan(numbers)).tolist():
                numbers[place] = Decimal(repr(numbers.item(place))).scaleb(PERCENT_SHIFTS[units[place]])
        return self._spread(rows, numbers + 0.0, np.nan)  # Minus zero would hash differently from zero.

    def dates(self, column: str, *, required: bool = False) -> Days:
        rows, cells = self._cells(column)
        dates = self._parsed(column, rows, cells, _date, "datetime64[D]", "is not a date. Write it like 2018-12-31.")
        dates = self._spread(rows, dates, "NaT")
        if required:
            self.refuse(np.isnat(dates), column, "is empty. Fill in the date.")
        return dates
