"""Finds the series in a market file, which has a column for each series (wide) or a row for each quote (long)."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.readers.cells.amounts import AS_WRITTEN
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column
from capital.readers.options import LEFT_OUT
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import UNIT
from capital.readers.spellings.vocabulary import VALUE_SYNONYMS, loose, our_name

UnitOf = Callable[[str], str | None]
"""Gives the unit of the factor with this name, or None if there is no such factor."""


@dataclass(frozen=True, eq=False)
class FileQuotes:
    """The quotes that one file holds of one series, in the file's order."""

    table: Table
    rows: Ints
    days: Days
    values: Floats

    def without_missing(self) -> "FileQuotes":
        is_quoted = ~np.isnan(self.values)
        if is_quoted.all():
            return self
        return FileQuotes(self.table, self.rows[is_quoted], self.days[is_quoted], self.values[is_quoted])


NamedQuotes = tuple[str, FileQuotes | None]
"""A name in a file with its quotes, or with None if it is not a factor's name."""


def quoted_series(table: Table, unit_of: UnitOf) -> Iterator[NamedQuotes]:
    """Each name in the file with its quotes. Those of a name that is no factor's are not read."""
    value_column = _value_column(table)
    series = _long_layout(table, value_column, unit_of) if value_column else _wide_layout(table, unit_of)
    for name, quotes in series:
        yield name, quotes.without_missing() if quotes else None


def is_long_layout(table: Table) -> bool:
    """Whether each row names the series that it quotes."""
    return _value_column(table) is not None


def _value_column(table: Table) -> str | None:
    """The column of quotes in the long layout, or None if the file has the wide layout.

    A download that names its one security in every row has the long layout too.
    """
    factor_columns = [column for column in table.columns if our_name(column.name) == "factor"]
    if not factor_columns:
        return None
    if "value" in table:
        return "value"
    if factor_columns[0].kind == Kind.NUMBER and not factor_columns[0].holds_codes:  # A series may be called KEY.
        return None
    candidates = [header for header in table.headers if loose(header) in VALUE_SYNONYMS]
    if len(candidates) == 1:
        return candidates[0]
    if any(header.lower() == "factor" for header in table.headers):
        table.require("value")
    return None


def _long_layout(table: Table, value_column: str, unit_of: UnitOf) -> Iterator[NamedQuotes]:
    table.require("date")
    # Here the user's mapping renames the series, although they are not columns.
    mapping = {written.lower(): ours for written, ours in table.reading.columns.items()}
    problems = Problems()
    with problems.gathering():
        days = table.dates("date", required=True)
    with problems.gathering():
        written_names = table.texts("factor", required=True)
        distinct_names, series_of_row, row_counts = np.unique(written_names, return_inverse=True, return_counts=True)
        names = [mapping.get(name.lower(), name) for name in distinct_names.tolist()]
        units = [unit_of(name) for name in names]
        units_to_read = np.array([AS_WRITTEN if unit is None else unit for unit in units], str)
        values = table.numbers(value_column, unit=lambda: units_to_read[series_of_row], any_currency=True)
    problems.raise_any()
    if loose(value_column) != "value":
        table.note("column_synonym", f"the column '{value_column}' was read as value.")

    rows_by_series = np.split(series_of_row.argsort(stable=True), row_counts.cumsum())[:-1]
    for name, unit, rows in zip(names, units, rows_by_series, strict=True):
        if name == LEFT_OUT:
            continue
        if unit is None:
            yield name, None
        else:
            yield name, FileQuotes(table, rows, days[rows], values[rows])


def _wide_layout(table: Table, unit_of: UnitOf) -> Iterator[NamedQuotes]:
    name_at = {column.place: column.name for column in table.columns}
    paired_dates = {name_at[column.dated_by] for column in table.columns if column.dated_by is not None}
    problems = Problems()
    days_by_column = _read_date_columns(table, paired_dates, problems)
    label_counts: Counter[str] = Counter()
    for column in table.columns:
        label_counts.update(column.labels)

    all_rows = np.arange(len(table))
    unused_dates = None
    for column in table.columns:
        if column.name == LEFT_OUT or column.name in paired_dates or loose(column.name) == "date":
            continue
        name = _factor_name(column, label_counts, unit_of)
        unit = unit_of(name)
        if unit is None:
            if not paired_dates and _holds_other_dates(table, column):
                unused_dates = column
            yield name, None
            continue
        if unused_dates:
            message = f"{name} stands after the dates in '{unused_dates.name}', which were not used."
            table.warn("unused_dates", f"{message} If they are its own, name them Date.", name)
            unused_dates = None
        with problems.gathering():
            values = table.numbers(column.name, unit=unit)
            days = days_by_column.get("date" if column.dated_by is None else name_at[column.dated_by])
            if days is None:  # Its dates were refused above.
                continue
            if paired_dates:
                table.refuse(np.isnat(days) & ~np.isnan(values), column.name, "has no date. Fill it in.")
            yield name, FileQuotes(table, all_rows, days, values)
    problems.raise_any()


def _read_date_columns(table: Table, paired_dates: set[str], problems: Problems) -> dict[str, Days]:
    """The table's one column of dates, or each series' own. Those may have gaps, since series differ in length."""
    if not paired_dates:
        table.require("date")
    days_by_column = {}
    for column in paired_dates or ["date"]:
        with problems.gathering():
            days_by_column[column] = table.dates(column, required=not paired_dates)
    return days_by_column


def _factor_name(column: Column, label_counts: Counter[str], unit_of: UnitOf) -> str:
    """The column's name, unless only another of its labels is the name of a factor."""
    is_mapped = column.name != column.written
    if is_mapped or unit_of(column.name) is not None:
        return column.name
    for label in column.labels:
        # A currency in a row of units is no name.
        if label_counts[label] == 1 and not UNIT.fullmatch(label) and unit_of(label) is not None:
            return label
    return column.name


def _holds_other_dates(table: Table, column: Column) -> bool:
    """Whether the column holds dates that are not the table's own in another spelling."""
    if column.kind != Kind.DATE:
        return False
    try:
        return not np.array_equal(table.dates(column.name), table.dates("date"))
    except InputError:
        return True
