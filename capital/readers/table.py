"""A table with named columns, read as text, numbers or dates."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine.arrays import Days, Flags, Floats, Ints, Texts
from capital.engine.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.findings import Finding, listed
from capital.readers.grid import read_rows

LONGEST_CELL = 200
MISSING_MARKS = ("", ".", "na", "n/a", "#n/a", "nan", "null")
EARLIEST_YEAR, LATEST_YEAR = 1900, 2200
# A spreadsheet takes text that begins with one of these for a formula, unless an apostrophe comes first.
NEEDS_ESCAPE = ("=", "+", "-", "@", "'")
ESCAPED = tuple(f"'{start}" for start in NEEDS_ESCAPE)


def _number(text: str) -> float:
    if text.lower() in MISSING_MARKS:
        return math.nan
    if "_" in text or not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number + 0.0  # Minus zero would hash differently from zero.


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
    columns: dict[str, list[str]]
    row_numbers: Ints

    @classmethod
    def read(cls, source: str, content: bytes) -> "Table":
        numbered = [(n, row) for n, row in enumerate(read_rows(source, content), 1) if "".join(row).strip()]
        if not numbered:
            raise InputError(f"{source} is empty. It needs a row of column names, then the data.")
        headers, body = [cell.strip() for cell in numbered[0][1]], numbered[1:]
        for number, row in body:
            if len(row) < len(headers) or any(row[len(headers) :]):
                raise InputError(
                    f"{source}, row {number} has {len(row)} cells and the header has {len(headers)}. "
                    "Look for a missing or a stray comma."
                )
        columns: dict[str, list[str]] = {}
        for place, header in enumerate(headers):
            cells = [row[place].strip() for _, row in body]
            if header.lower() in columns:
                raise InputError(f"{source} has two columns named '{header}'. Remove or rename one.")
            if header:
                columns[header.lower()] = cells
            elif any(cells):
                raise InputError(f"{source}, column {place + 1} has values and no name. Name it, or remove it.")
        return cls(source, [name for name in headers if name], columns, np.array([n for n, _ in body], np.int64))

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column.lower() in self.columns

    def dated_headers(self) -> dict[str, date]:
        """The columns that are named for a date."""
        dated = {}
        for header in self.headers:
            with suppress(ValueError):
                dated[header] = _date(header) or date.min
        return dated

    def locate(self, row: int) -> str:
        return f"{self.source}, row {self.row_numbers[row]}"

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self]:
            has = listed(self.headers, 15)
            raise InputError(*(f"{self.source} has no column '{name}'. Add it; it has {has}." for name in missing))

    def ignored_columns(self, known: Iterable[str]) -> list[Finding]:
        used = {name.lower() for name in known}
        ignored = [header for header in self.headers if header.lower() not in used]
        message = f"{self.source}: these columns were not used: {listed(ignored)}."
        return [Finding("ignored_column", "warning", message)] if ignored else []

    def _cells(self, column: str) -> list[str]:
        return self.columns.get(column.lower()) or [""] * len(self)

    def refuse(self, wrong: Flags, column: str, problem: str) -> None:
        rows, cells = np.flatnonzero(wrong).tolist(), self._cells(column)
        problems = [
            f"{self.locate(row)}, column {column}: {repr(cells[row][:60]) if cells[row] else 'the cell'} {problem}"
            for row in rows[:MOST_PROBLEMS_SHOWN]
        ]
        if len(rows) > len(problems):
            problems[0] += f" {len(rows) - 1:,} more rows have this fault."
        if problems:
            raise InputError(*problems)

    def _parsed(self, column: str, parse: Callable[[str], Any], dtype: str, problem: str) -> np.ndarray:
        """Parses each distinct text once, since most columns repeat themselves."""
        cells = self._cells(column)
        places = {text: place for place, text in enumerate(dict.fromkeys(cells))}
        values, unreadable = [], set()
        for text in places:
            try:
                values.append(parse(text))
            except ValueError:
                unreadable.add(text)
        if unreadable:
            self.refuse(np.array([text in unreadable for text in cells]), column, problem)
        return np.array(values, dtype)[np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))]

    def texts(self, column: str, *, required: bool = False) -> Texts:
        def plain(text: str) -> str:
            if len(text) > LONGEST_CELL or (not text.isprintable() and re.search(r"[\x00-\x1f\x7f]", text)):
                raise ValueError(text)
            return text[1:] if text.startswith(ESCAPED) else text

        texts = self._parsed(column, plain, "U", f"must be one line of at most {LONGEST_CELL} characters.")
        self.refuse(required & (texts == ""), column, "is empty. Fill it in.")
        return texts

    def marked(self, column: str, word: str) -> Flags:
        return np.array([cell.lower() == word for cell in self._cells(column)], bool)

    def numbers(self, column: str, also_missing: str = "") -> Floats:
        """NaN where the cell is empty or marked as missing."""
        problem = "is not a number. Write it like -1234.5."
        return self._parsed(
            column, lambda text: math.nan if text.lower() == also_missing else _number(text), "f8", problem
        )

    def dates(self, column: str, *, required: bool = False) -> Days:
        dates = self._parsed(column, _date, "datetime64[D]", "is not a date. Write it like 2018-12-31.")
        self.refuse(required & np.isnat(dates), column, "is empty. Fill in the date.")
        return dates
