"""A table with named columns, which are read as text, numbers or dates."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial

import numpy as np

from capital.engine.core.arrays import Days, Flags, Floats, Ints, Texts
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.readers.cells.amounts import FRACTION, AmountReader
from capital.readers.cells.conventions import Conventions
from capital.readers.formats.files import open_file
from capital.readers.grid import LAST_ASCII, LONGEST_CELL, SPACE, Cells, FilledCells, distinct_texts
from capital.readers.layout.columns import Column
from capital.readers.layout.finder import find_layout
from capital.readers.options import AS_FOUND, LEFT_OUT, Reading
from capital.readers.spellings.dates import FIRST_TWO_DIGIT_YEAR, LAST_TWO_DIGIT_YEAR, parse_dates, parse_months
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.numerals import is_missing
from capital.readers.spellings.vocabulary import NAME_COLUMNS, OUR_NAMES, loose, our_name

NEEDS_ESCAPE = ("=", "+", "-", "@", "'")
"""A spreadsheet takes text that begins with one of these for a formula, unless an apostrophe comes first."""
ESCAPED = tuple(f"'{start}" for start in NEEDS_ESCAPE)
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")
LONGEST_CELL_SHOWN = 60
NOT_ONE_LINE = f"must be one line of at most {LONGEST_CELL} characters."
MOST_HEADERS_SHOWN = 15

Unit = str | Callable[[], Texts]
"""The unit of a whole column, or a function that gives the unit of each row."""


@dataclass(frozen=True, eq=False)
class Table:
    """The table in one file. A column is asked for by our name for it, and one that is absent reads as empty."""

    source: str
    """The file's name, for messages."""
    columns: list[Column]
    """All the columns, also those that are left out."""
    rows: Ints
    """Where each row of data is in the file."""
    reading: Reading
    """The user's options, with the sheet, encoding, separator and header row that were worked out."""
    findings: list[Finding]
    """What was passed over or assumed. Reading a column may add to them."""
    formats: dict[str, str] = field(default_factory=dict)
    """The decimal mark or date order that each column has been read with."""
    short_headings: list[int] = field(default_factory=list)
    """Where the file has a heading such as Short positions."""

    @classmethod
    def read(cls, source: str, content: bytes, reading: Reading = AS_FOUND) -> "Table":
        """Opens a file of any format, and finds its table."""
        layout = find_layout(source, open_file(source, content, reading), reading)
        return cls(
            source, layout.columns, layout.rows, layout.reading, layout.findings, short_headings=layout.short_headings
        )

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return self.find(column) is not None

    # Finding columns.

    @cached_property
    def headers(self) -> list[str]:
        """The names as written, unless mapped. The columns of dates, scenarios and probabilities have our names."""
        return [column.name for column in self._by_name.values()]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name.lower(): column for column in self.columns if column.name != LEFT_OUT}

    @cached_property
    def _by_meaning(self) -> dict[str, list[Column]]:
        columns: dict[str, list[Column]] = {}
        for column in self._by_name.values():
            meaning = our_name(column.name) or loose(column.name)
            # A synonym that could serve as the date was renamed when the table was read. One that is left cannot.
            if meaning != "date" or loose(column.name) == "date":
                columns.setdefault(meaning, []).append(column)
        return columns

    def find(self, column: str) -> Column | None:
        """The column of this name in any letter case, or else in another spelling, or else with a synonym for it."""
        if exact := self._by_name.get(column.lower()):
            return exact
        same_meaning = self._by_meaning.get(loose(column), [])
        same_word = [candidate for candidate in same_meaning if loose(candidate.name) == loose(column)]
        candidates = same_word or same_meaning
        if not candidates:
            return None
        if len(candidates) > 1:
            names = " and ".join(f"'{candidate.name}'" for candidate in candidates)
            raise InputError(f"{self.source}: {names} could each be the column {column}. Rename or map one.")
        match = candidates[0]
        if our_name(match.name) and loose(match.name) not in OUR_NAMES:
            self.note("column_synonym", f"the column '{match.name}' was read as {column}.")
        return match

    def require(self, *columns: str) -> None:
        """Refuses the table unless it has all these columns."""
        if missing := [column for column in columns if column not in self]:
            remedy = f"Add it, or map a column to it; it has {listed(self.headers, MOST_HEADERS_SHOWN)}."
            remedy += " If all rows share one value, give it with set (--set NAME=VALUE)."
            raise InputError(*(f"{self.source} has no column '{name}'. {remedy}" for name in missing))
        # Reading the other columns first would make this refusal as slow as reading the whole file.
        for column in self._by_name.values():
            if our_name(column.name) in NAME_COLUMNS:
                self._refuse_long_cells(column)

    def unread_columns(self, known: Iterable[str]) -> list[Column]:
        """The columns that are none of the known ones, and that nobody has left out."""
        used = {self.find(name) for name in known}
        return [column for column in self._by_name.values() if column not in used]

    @property
    def left_out_columns(self) -> list[Column]:
        """The columns that the user has left out on purpose."""
        return [column for column in self.columns if column.is_mapped and column.name == LEFT_OUT]

    def ignored_columns(self, known: Iterable[str]) -> list[Finding]:
        """A finding that names the table's other columns, if it has any. It is a warning unless they are all empty."""
        unread = self.unread_columns(known)
        ignored = [column.name for column in unread]
        if not ignored:
            return []
        message = f"{self.source}: these columns were not used: {listed(ignored)}."
        if all(column.kind == Kind.EMPTY for column in unread):
            return [Finding("ignored_column", "info", message)]
        remedy = f"Map each to a column of ours, or leave it out on purpose, as with --column '{unread[0].written}='."
        return [Finding("ignored_column", "warning", f"{message} {remedy}", subject=subject_of(ignored))]

    # Telling the user.

    def locate(self, row: int) -> str:
        """Names a row of data by its file and its number there."""
        return f"{self.source}, row {self.rows[row] + 1}"

    def note(self, code: str, message: str) -> None:
        """Records what was assumed or passed over, once. The message is put after the file's name."""
        _note(self.source, self.findings, code, message)

    def warn(self, code: str, message: str, subject: str = "") -> None:
        """Records a doubt that may make a figure wrong. The message is put after the file's name."""
        self.findings.append(Finding(code, "warning", f"{self.source}: {message}", subject))

    def refuse(self, is_wrong: Flags, column: str, problem: str) -> None:
        """Raises an InputError if any row is flagged. The problem is put after the cell, as in "'x' is negative"."""
        if not is_wrong.any():
            return
        wrong_rows = np.flatnonzero(is_wrong)
        match = self.find(column)
        problems = []
        for row in wrong_rows[:MOST_PROBLEMS_SHOWN]:
            text = match.text_in(row) if match else ""
            shown = repr(text[:LONGEST_CELL_SHOWN]) if text else "the cell"
            problems.append(f"{self.locate(row)}, column {column}: {shown} {problem}")
        if len(wrong_rows) > len(problems):
            problems[0] += f" {len(wrong_rows) - 1:,} more rows have this fault."
        raise InputError(*problems)

    def _refuse_cells(self, column: str, filled_rows: Ints, is_wrong: Flags, problem: str) -> None:
        """Like `refuse`, with a flag for each filled cell and not for each row."""
        self.refuse(self._on_all_rows(filled_rows, is_wrong, False), column, problem)

    def _refuse_long_cells(self, column: Column, problem: str = NOT_ONE_LINE) -> None:
        """A column's copy is as wide as its longest cell in every row, so such a cell is refused before copying."""
        is_too_long = np.zeros(len(self), bool)
        is_too_long[column.overlong_rows] = True
        self.refuse(is_too_long, column.name, problem)

    def _where(self, column: str) -> str:
        return f"{self.source}, column {column}"

    # Reading columns.

    def texts(self, column: str, *, required: bool = False, case: Callable[[str], str] | None = None) -> Texts:
        """The column as text. `case` converts each text, as `str.upper` does. `required` refuses empty cells."""
        rows, cells = self._filled_cells(column)
        width = int(np.strings.str_len(cells).max(initial=1))
        if case is None and width <= LONGEST_CELL and _is_plain_ascii(cells):
            # An ASCII byte is its own code point, so widening the bytes decodes them, and much faster.
            all_cells = self._on_all_rows(rows, cells.astype(f"S{width}", copy=False), b"")
            texts = all_cells.view(np.uint8).astype(np.uint32).view(f"U{width}")
        else:
            texts = self._on_all_rows(rows, self._decoded(column, rows, cells, case), "")
        if required:
            self.refuse(texts == "", column, "is empty. Fill it in.")
        return texts

    def _decoded(self, column: str, rows: Ints, cells: Cells, case: Callable[[str], str] | None) -> Texts:
        texts, text_indexes = distinct_texts(cells)
        is_wrong = np.array([len(text) > LONGEST_CELL or bool(CONTROL_CHARACTER.search(text)) for text in texts], bool)
        self._refuse_cells(column, rows, is_wrong[text_indexes], NOT_ONE_LINE)
        texts = [text[1:] if text.startswith(ESCAPED) else text for text in texts]
        if case:
            texts = [case(text) for text in texts]
        return np.array(texts, str)[text_indexes]

    def marked(self, column: str, word: str) -> Flags:
        """For each row, whether its cell is this lower-case word in any letter case."""
        rows, cells = self._filled_cells(column)
        return self._on_all_rows(rows, np.strings.lower(cells) == word.encode(), False)

    def numbers(
        self, column: str, also_missing: str = "", *, unit: Unit = FRACTION, any_currency: bool = False
    ) -> Floats:
        """The column as numbers, with NaN where a cell is empty, marked as missing, or the word `also_missing`.

        `unit` matters only to a percentage: 5% is 0.05 by default and in `decimal`, 5 in `percent` and 500 in `bp`,
        and is refused with NO_UNIT. Cells with different currency signs are refused, unless `any_currency` is set.
        """
        match = self.find(column)
        if not match:
            return np.full(len(self), np.nan)
        self._refuse_long_cells(match, f"is not a number. It has over {LONGEST_CELL} characters.")
        rows, cells = match.filled_cells()
        is_stored_as_number = match.is_stored_as_number(rows)
        typed_cells = cells[~is_stored_as_number] if is_stored_as_number.any() else cells
        decimal = self._conventions.decimal_mark(self._where(column), typed_cells)
        self.formats[match.name] = decimal

        def units_of_cells() -> Texts:
            units = unit() if callable(unit) else unit
            return np.broadcast_to(units, len(self))[rows]

        reader = AmountReader(cells, units_of_cells, refuse=partial(self._refuse_cells, column, rows))
        is_asked_by_name = match.name.lower() == column.lower()
        reader.check_labels(self._where(match.written), match.labels, is_asked_by_name=is_asked_by_name)
        amounts = reader.read(is_stored_as_number, decimal, also_missing)
        if amounts.currencies is not None and not any_currency:
            currency = reader.require_one_currency(amounts.currencies)
            self.note("currency_sign", f"the column {column} is marked {currency}. Its amounts were not converted.")
        # Adding zero turns minus zero into zero, which would otherwise hash differently.
        return self._on_all_rows(rows, amounts.numbers + 0.0, np.nan)

    def dates(self, column: str, *, required: bool = False) -> Days:
        """The column as dates, with NaT where a cell is empty or marked as missing. `required` refuses those."""
        rows, cells = self._filled_cells(column)
        texts, text_indexes = distinct_texts(cells)
        written_dates = parse_dates(texts, serials=True)
        # A maturity needs its day, but a row of monthly figures stands for its month's end.
        if not written_dates and column.lower() == "date":
            written_dates = parse_months(texts)
            if written_dates:
                self.note("month_as_date", "the dates are months, and each was read as its last day.")
        order = self._conventions.date_order(self._where(column), written_dates)
        needs_order = any(written.needs_order for written in written_dates.values())

        days = [written_dates[text].days.get(order) if text in written_dates else None for text in texts]
        is_wrong = np.array([not day and not is_missing(text) for day, text in zip(days, texts, strict=True)], bool)
        expected = f"a date in {order} order" if needs_order else "a date"
        self._refuse_cells(column, rows, is_wrong[text_indexes], f"is not {expected}. Write it like 2018-12-31.")

        if needs_order:
            self.formats[column] = order
        if any(written.has_short_year for written in written_dates.values()):
            message = f"two-digit years were read as {FIRST_TWO_DIGIT_YEAR} to {LAST_TWO_DIGIT_YEAR}."
            self.note("two_digit_year", message)
        dates = self._on_all_rows(rows, np.array(days, "datetime64[D]")[text_indexes], "NaT")
        if required:
            self.refuse(np.isnat(dates), column, "is empty. Fill in the date.")
        return dates

    def dated_headers(self) -> dict[str, date]:
        """The columns that are named for a date, each with that date."""
        written_dates = parse_dates(self.headers)
        order = self._conventions.date_order(f"{self.source}, row {self.reading.header_row}", written_dates)
        days = {}
        for header, written in written_dates.items():
            if order not in written.days:
                raise InputError(
                    f"{self.source}: the column {header} is no date in {order} order. Write it like 2018-12-31."
                )
            days[header] = written.days[order]
        return days

    @cached_property
    def _conventions(self) -> Conventions:
        # Passing `self.note` would make a reference cycle, and keep a large file in memory after its last use.
        note = partial(_note, self.source, self.findings)
        return Conventions(self.reading, list(self._by_name.values()), note)

    def _filled_cells(self, column: str) -> FilledCells:
        match = self.find(column)
        if not match:
            return FilledCells(np.zeros(0, np.int64), np.zeros(0, "S1"))
        self._refuse_long_cells(match)
        return match.filled_cells()

    def _on_all_rows(self, filled_rows: Ints, values: np.ndarray, empty: object) -> np.ndarray:
        """Puts the values of the filled rows in their places, and `empty` in the other rows."""
        if len(filled_rows) == len(self):
            return values
        column = np.full(len(self), empty, values.dtype)
        column[filled_rows] = values
        return column


def _note(source: str, findings: list[Finding], code: str, message: str) -> None:
    finding = Finding(code, "info", f"{source}: {message}")
    if finding not in findings:
        findings.append(finding)


def _is_plain_ascii(cells: Cells) -> bool:
    """Whether the cells hold only printable ASCII, and no apostrophe that might be an escape."""
    codes = cells.view(np.uint8)
    is_control = (codes > 0) & (codes < SPACE)  # Zeros only pad the shorter cells.
    return not (is_control | (codes > LAST_ASCII) | (codes == ord("'"))).any()
