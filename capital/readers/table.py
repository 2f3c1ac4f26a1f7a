"""A table with named columns, read as text, numbers or dates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from typing import Any

import numpy as np

from capital.engine.core.arrays import Days, Flags, Floats, Ints, Texts
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.core.findings import Finding, listed
from capital.readers.cells.amounts import FRACTION, Amounts
from capital.readers.cells.conventions import Conventions
from capital.readers.files import open_file
from capital.readers.grid import LONGEST_CELL, Cells, distinct_texts, text_of
from capital.readers.layout.body import find_body
from capital.readers.layout.columns import Column, find_columns
from capital.readers.layout.head import find_head
from capital.readers.layout.totals import refuse_unknown_total, total_column
from capital.readers.options import AS_FOUND, LEFT_OUT, Reading
from capital.readers.spellings.dates import FIRST_TWO_DIGIT_YEAR, spelling
from capital.readers.spellings.numerals import is_missing
from capital.readers.vocabulary import OUR_NAMES, loose, our_name

# A spreadsheet takes text that begins with one of these for a formula, unless an apostrophe comes first.
NEEDS_ESCAPE = ("=", "+", "-", "@", "'")
ESCAPED = tuple(f"'{start}" for start in NEEDS_ESCAPE)
CONTROL = re.compile(r"[\x00-\x1f\x7f]")
Unit = str | Callable[[], Texts]


def _note(source: str, findings: list[Finding], code: str, message: str) -> None:
    if (finding := Finding(code, "info", f"{source}: {message}")) not in findings:
        findings.append(finding)


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    columns: list[Column]
    """Also those that are left out."""
    rows: Ints
    reading: Reading
    """The options, with what was worked out of the sheet, encoding, separator and header row."""
    findings: list[Finding]
    """What was passed over or assumed. Reading a column may add to them."""
    formats: dict[str, str] = field(default_factory=dict)
    """The decimal mark or date order that each column has been read with."""

    @classmethod
    def read(cls, source: str, content: bytes, reading: Reading = AS_FOUND) -> "Table":
        opened = open_file(source, content, reading)
        grid, filled = opened.grid, opened.grid.filled_rows()
        filled = filled[filled < reading.last_row] if reading.last_row else filled
        if not len(filled):
            raise InputError(f"{source} is empty. It needs a row of column names, then the data.")
        head = find_head(source, grid, filled, reading)
        rows, findings = find_body(source, grid, filled, head, reading)
        columns = find_columns(source, grid, grid.spans(rows), head, reading.columns)
        if total := total_column(columns):
            columns = [replace(each, name=LEFT_OUT) if each is total else each for each in columns]
            message = f"{source}: the column '{total.name}' is the sum of the others, and was left out."
            findings.append(Finding("total_column", "info", message))
        if not reading.last_row:
            refuse_unknown_total(source, columns, rows)
        return cls(
            source, columns, rows, replace(opened.reading, header_row=head.header + 1), opened.findings + findings
        )

    @cached_property
    def headers(self) -> list[str]:
        """As written, unless mapped. The columns of dates, scenarios and probabilities have those names."""
        return [column.name for column in self._by_name.values()]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name.lower(): column for column in self.columns if column.name != LEFT_OUT}

    @cached_property
    def _by_meaning(self) -> dict[str, list[Column]]:
        meanings: dict[str, list[Column]] = {}
        for column in self._by_name.values():
            # A column that could serve as the date was named so when the table was read.
            if (meaning := our_name(column.name) or loose(column.name)) != "date" or loose(column.name) == "date":
                meanings.setdefault(meaning, []).append(column)
        return meanings

    @cached_property
    def _conventions(self) -> Conventions:
        return Conventions(self.reading, list(self._by_name.values()), partial(_note, self.source, self.findings))

    def find(self, column: str) -> Column | None:
        """By its name in any case, or else by another spelling or a synonym."""
        if exact := self._by_name.get(column.lower()):
            return exact
        found = self._by_meaning.get(loose(column), [])
        found = [each for each in found if loose(each.name) == loose(column)] or found
        if len(found) > 1:
            names = " and ".join(f"'{each.name}'" for each in found)
            raise InputError(f"{self.source}: {names} could each be the column {column}. Rename or map one.")
        if found and loose(found[0].name) not in OUR_NAMES and our_name(found[0].name):
            self.note("column_synonym", f"the column '{found[0].name}' was read as {column}.")
        return found[0] if found else None

    def note(self, code: str, message: str) -> None:
        _note(self.source, self.findings, code, message)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return self.find(column) is not None

    def locate(self, row: int) -> str:
        return f"{self.source}, row {self.rows[row] + 1}"

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self]:
            remedy = f"Add it, or map a column to it; it has {listed(self.headers, 15)}."
            raise InputError(*(f"{self.source} has no column '{name}'. {remedy}" for name in missing))

    def ignored_columns(self, known: Iterable[str]) -> list[Finding]:
        used = {self.find(name) for name in known}
        ignored = [column.name for column in self._by_name.values() if column not in used]
        message = f"{self.source}: these columns were not used: {listed(ignored)}."
        return [Finding("ignored_column", "warning", message)] if ignored else []

    def _cells(self, column: str) -> tuple[Ints, Cells]:
        """The rows in which the column is filled, and its cells there."""
        found = self.find(column)
        return found.grid.column(found.place, found.spans) if found else (self.rows[:0], np.zeros(0, "S1"))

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
        shown = {
            row: repr(text_of(cells[row])[:60]) if cells[row] else "the cell" for row in rows[:MOST_PROBLEMS_SHOWN]
        }
        problems = [f"{self.locate(row)}, column {column}: {cell} {problem}" for row, cell in shown.items()]
        if len(rows) > len(problems):
            problems[0] += f" {len(rows) - 1:,} more rows have this fault."
        raise InputError(*problems)

    def _refuse_among(self, rows: Ints, wrong: Any, column: str, problem: str) -> None:
        self.refuse(self._spread(rows, np.asarray(wrong, bool), False), column, problem)

    def texts(self, column: str, *, required: bool = False, case: Callable[[str], str] | None = None) -> Texts:
        rows, cells = self._cells(column)
        codes, width = cells.view(np.uint8), int(np.strings.str_len(cells).max(initial=1))
        is_special = (codes > ord("~")) | (codes == ord("'")) | ((codes > 0) & (codes < ord(" ")))
        if case or width > LONGEST_CELL or is_special.any():
            written, places = distinct_texts(cells)
            is_wrong = np.array([len(each) > LONGEST_CELL or bool(CONTROL.search(each)) for each in written], bool)
            self._refuse_among(
                rows, is_wrong[places], column, f"must be one line of at most {LONGEST_CELL} characters."
            )
            plain = (each[1:] if each.startswith(ESCAPED) else each for each in written)
            texts = self._spread(rows, np.array(list(map(case or str, plain)), "U")[places], "")
        else:
            codes = self._spread(rows, cells.astype(f"S{width}", copy=False), b"").view(np.uint8)
            texts = codes.astype(np.uint32).view(f"U{width}")
        if required:
            self.refuse(texts == "", column, "is empty. Fill it in.")
        return texts

    def marked(self, column: str, word: str) -> Flags:
        rows, cells = self._cells(column)
        return self._spread(rows, np.strings.lower(cells) == word.encode(), False)

    def numbers(
        self, column: str, also_missing: str = "", *, unit: Unit = FRACTION, any_currency: bool = False
    ) -> Floats:
        """NaN where the cell is empty or marked as missing.

        `unit` is the column's, or gives each row's. It matters only to a percentage: 5% is 0.05 by default and in
        `decimal`, 5 in `percent` and 500 in `bp`, and is refused with NO_UNIT.
        """
        (rows, cells), found = self._cells(column), self.find(column)
        if not found:
            return np.full(len(self), np.nan)
        is_stored = found.grid.numbers_among(found.place, found.spans, rows)
        decimal = self._conventions.decimal(self._where(column), cells[~is_stored] if is_stored.any() else cells)
        self.formats[found.name] = decimal
        amounts = Amounts(
            cells,
            units=lambda: np.broadcast_to(unit() if callable(unit) else unit, len(self))[rows],
            refuse=lambda wrong, problem: self._refuse_among(rows, wrong, column, problem),
        )
        amounts.check_labels(
            self._where(found.written), found.labels, is_asked_by_name=found.name.lower() == column.lower()
        )
        numbers, currencies = amounts.read(is_stored, decimal, also_missing)
        if not any_currency and (currency := amounts.single_currency(currencies)):
            self.note("currency_sign", f"the column {column} is marked {currency}. Its amounts were not converted.")
        return self._spread(rows, numbers + 0.0, np.nan)  # Minus zero would hash differently from zero.

    def _where(self, column: str) -> str:
        return f"{self.source}, column {column}"

    def dates(self, column: str, *, required: bool = False) -> Days:
        rows, cells = self._cells(column)
        written, places = distinct_texts(cells)
        spellings = {text: found for text in written if (found := spelling(text, serials=True))}
        order = self._conventions.date_order(self._where(column), spellings)
        days = [spellings[text].days.get(order) if text in spellings else None for text in written]
        is_wrong = np.array([not (day or is_missing(text)) for day, text in zip(days, written, strict=True)], bool)
        is_ordered = any(each.needs_order for each in spellings.values())
        problem = f"is not a date{f' in {order} order' * is_ordered}. Write it like 2018-12-31."
        self._refuse_among(rows, is_wrong[places], column, problem)
        if is_ordered:
            self.formats[column] = order
        if any(each.has_short_year for each in spellings.values()):
            self.note(
                "two_digit_year", f"two-digit years were read as {FIRST_TWO_DIGIT_YEAR} to {FIRST_TWO_DIGIT_YEAR + 99}."
            )
        dates = self._spread(rows, np.array(days, "datetime64[D]")[places], "NaT")
        if required:
            self.refuse(np.isnat(dates), column, "is empty. Fill in the date.")
        return dates

    def dated_headers(self) -> dict[str, date]:
        """The columns that are named for a date."""
        spellings = {header: found for header in self.headers if (found := spelling(header))}
        order = self._conventions.date_order(f"{self.source}, row {self.reading.header_row}", spellings)
        if wrong := [header for header, found in spellings.items() if order not in found.days]:
            raise InputError(
                f"{self.source}: the column {wrong[0]} is no date in {order} order. Write it like 2018-12-31."
            )
        return {header: found.days[order] for header, found in spellings.items()}
