"""Shows how a file is understood, before anything is done with it."""

from collections.abc import Iterator
from datetime import date
from typing import NotRequired, TypedDict

import numpy as np

from capital.engine.core.arrays import Ints
from capital.engine.core.errors import InputError, Problems
from capital.readers.cells.amounts import AS_WRITTEN
from capital.readers.cells.table import LONGEST_CELL_SHOWN, Table
from capital.readers.grid import text_of
from capital.readers.layout.columns import Column, SetColumn
from capital.readers.options import COMMA, LEFT_OUT, POINT
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import HOLDING_WORDS
from capital.readers.spellings.vocabulary import NAME_COLUMNS, our_name, words_in
from capital.readers.tables.market import one_quote_a_day
from capital.readers.tables.quote_layouts import is_long_layout, quoted_series

EXAMPLES = 3
DATE_COLUMNS = ("date", "maturity", "start", "end")
DECIMAL_MARK_NAMES = {POINT: "", COMMA: "decimal comma"}
KEYS_BESIDE_DATE = ("portfolio", "id")
"""With one of these columns a table has several rows for a day, and is no time series."""


class FileDescription(TypedDict):
    """How a file was opened. A text file has no sheet, and a workbook has no encoding or separator."""

    file: str
    rows: int
    sheet: str | None
    encoding: str | None
    separator: str | None
    header_row: int


class ColumnDescription(TypedDict):
    """A column's first cells as they are written and as they are read, or else what is wrong with it."""

    column: int
    header: str
    name: str | None
    """None if the column is left out."""
    kind: str
    format: str | None
    """The decimal mark or date order, if it is worth mentioning."""
    filled: int
    written: list[str]
    read: list[str]
    problems: list[str]
    is_set: NotRequired[bool]
    """True if the file lacks the column, and the user has set its value."""


class SeriesDescription(TypedDict):
    """The length and the two ends of a time series."""

    name: str
    observations: int
    first_date: date
    first_value: float
    last_date: date
    last_value: float


def describe_file(table: Table) -> FileDescription:
    return FileDescription(
        file=table.source,
        rows=len(table),
        sheet=table.reading.sheet or None,
        encoding=table.reading.encoding or None,
        separator=table.reading.separator or None,
        header_row=table.reading.header_row,
    )


def describe_column(table: Table, column: Column) -> ColumnDescription:
    """Reads the whole column, so that a fault in any of its cells is among the problems."""
    rows, cells = column.filled_cells()
    kind = _kind_to_read(column)
    written = [text_of(cell)[:LONGEST_CELL_SHOWN] for cell in cells[:EXAMPLES]]
    read = written
    problems = []
    if column.name != LEFT_OUT and kind in (Kind.DATE, Kind.NUMBER):
        try:
            values = _values_as_text(table, column, kind, rows[:EXAMPLES])
            read = [f"{value}%" if "%" in cell else value for value, cell in zip(values, written, strict=True)]
        except InputError as error:
            read = []
            problems = error.problems
    convention = table.formats.get(column.name, "")
    return ColumnDescription(
        column=column.place + 1,
        header=column.written,
        name=column.name or None,
        kind=str(kind),
        format=DECIMAL_MARK_NAMES.get(convention, convention) or None,
        filled=len(rows),
        written=written,
        read=read,
        problems=problems,
        is_set=isinstance(column, SetColumn),
    )


def _kind_to_read(column: Column) -> Kind:
    """The column's name may overrule its cells: an id is text even if it is all digits."""
    name = our_name(column.name)
    if column.kind == Kind.NUMBER and column.holds_codes:
        return Kind.TEXT
    if name in KEYS_BESIDE_DATE or (column.name in NAME_COLUMNS and column.kind != Kind.EMPTY):
        return Kind.TEXT
    if column.name.lower() in DATE_COLUMNS or (name in DATE_COLUMNS and column.holds_dates):
        return Kind.DATE
    return column.kind


def _values_as_text(table: Table, column: Column, kind: Kind, rows: Ints) -> list[str]:
    if kind == Kind.DATE:
        return ["missing" if np.isnat(day) else str(day) for day in table.dates(column.name)[rows]]
    numbers = table.numbers(column.name, unit=AS_WRITTEN, any_currency=True)[rows].tolist()
    return ["missing" if np.isnan(number) else repr(number).removesuffix(".0") for number in numbers]


def describe_series(table: Table) -> Iterator[SeriesDescription]:
    """The table's time series, if it has any. Percentages are as written, since no factor states their unit."""
    if not _is_time_series(table):
        return
    not_series = _names_of_other_columns(table)
    problems = Problems()
    for name, quotes in quoted_series(table, unit_of=lambda name: None if name in not_series else AS_WRITTEN):
        if quotes is None or not len(quotes.days):
            continue
        with problems.gathering():
            series = one_quote_a_day(name, [quotes])
            yield SeriesDescription(
                name=name,
                observations=len(series),
                first_date=series.days[0].item(),
                first_value=series.values[0].item(),
                last_date=series.days[-1].item(),
                last_value=series.values[-1].item(),
            )
    problems.raise_any()


def _is_time_series(table: Table) -> bool:
    is_dated = "date" in table or any(column.dated_by is not None for column in table.columns)
    if not is_dated or any(our_name(header) in KEYS_BESIDE_DATE for header in table.headers):
        return False
    if is_long_layout(table):
        return not any(HOLDING_WORDS.intersection(words_in(header)) for header in table.headers)
    return not _lists_things_by_day(table)


def _lists_things_by_day(table: Table) -> bool:
    """Whether rows share a date and differ in a name, as a fund's holdings do."""
    dates = table.find("date")
    if dates is None or len(dates.cells) < len(table):
        return False
    day_count = len(np.unique(dates.cells))
    if day_count == len(table):
        return False
    for column in table.columns:
        if column.kind == Kind.TEXT or (column.kind == Kind.NUMBER and column.holds_codes):
            rows, cells = column.filled_cells()
            days = dates.cells[rows]
            if len(np.unique(np.strings.add(days, cells))) > len(np.unique(days)):
                return True
    return False


def _names_of_other_columns(table: Table) -> set[str]:
    """The names and labels of the columns that hold no numbers, except any that also names a column of numbers."""
    number_names = set()
    other_names: set[str] = set()
    for column in table.columns:
        if column.kind == Kind.NUMBER and not column.holds_codes:
            number_names.add(column.name)
        else:
            other_names.update((column.name, *column.labels))
    return other_names - number_names
