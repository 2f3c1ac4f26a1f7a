"""Market files with a row for each tenor and a column for each curve, as EIOPA publishes its risk-free rates."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

import numpy as np

from capital.engine.core.arrays import Days
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed, subject_of
from capital.engine.market.factors import Factor
from capital.readers.cells.amounts import AS_WRITTEN
from capital.readers.cells.table import Table
from capital.readers.grid import text_of
from capital.readers.layout.columns import Column, SetColumn
from capital.readers.options import DAY_FIRST, LEFT_OUT
from capital.readers.spellings.dates import parse_date
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import TENOR_WORDS
from capital.readers.spellings.tenors import tenor_in_months
from capital.readers.spellings.vocabulary import as_it_looks, our_name, words_in
from capital.readers.tables.quote_layouts import FileQuotes, NamedQuotes, UnitOf

DATE_IN_CODE = re.compile(r"_(\d\d?)_(\d\d?)_(\d{4})_")
"""EIOPA's code for a curve, such as EUR_31_12_2025_SWP, has the day first."""
DATE_IN_FILE_NAME = re.compile(r"(?<!\d)(\d{4})[-_]?(\d\d)[-_]?(\d\d)(?!\d)")


def tenor_column(table: Table, unit_of: UnitOf) -> Column | None:
    """The column of tenors, or None if the file has another layout."""
    columns = [column for column in table.columns if column.name != LEFT_OUT]
    if any(our_name(column.name) == "factor" for column in columns):
        return None
    has_own_dates = any(column.name.lower() == "date" and not isinstance(column, SetColumn) for column in columns)
    if has_own_dates and any(unit_of(column.name) is not None for column in columns):
        return None
    for column in columns:
        is_named = not TENOR_WORDS.isdisjoint(words_in(column.name))
        is_first = column is table.columns[0] and column.name.lower() != "date"
        if (is_named or is_first) and _holds_tenors(table, column):
            return column
    return None


def _holds_tenors(table: Table, column: Column) -> bool:
    """In a time series each day has one row, so a first column of small numbers is something else."""
    dates = table.find("date")
    if dates and len(np.unique(dates.cells)) == len(table):
        return False
    cells = column.cells
    return len(cells) == len(table) and all(tenor_in_months(text_of(cell)) for cell in np.unique(cells))


def curve_series(table: Table, tenors: Column, factors: Iterable[Factor]) -> Iterator[NamedQuotes]:
    """The quotes of each factor whose curve a column is named for, from the rows of its tenor."""
    points: dict[str, dict[float | None, Factor]] = {}
    for factor in factors:
        if factor.curve_name:
            points.setdefault(as_it_looks(factor.curve_name), {})[tenor_in_months(factor.tenor)] = factor
    days = _days(table)
    months = [tenor_in_months(text) for text in table.texts(tenors.name).tolist()]

    columns = [column for column in table.columns if column.name not in (LEFT_OUT, tenors.name)]
    columns = [column for column in columns if column.name.lower() != "date" and column.kind != Kind.EMPTY]
    unused = [column.name for column in columns if as_it_looks(column.name) not in points]
    if len(unused) == len(columns):
        raise InputError(
            f"{table.source} has a row for each tenor, and no column is named for a curve: {listed(unused)}. "
            """Map one to a curve of the factors, as in columns = { Euro = "EUR" }."""
        )
    for column in columns:
        if column.name not in unused:
            yield from _quotes_of_curve(table, column, points[as_it_looks(column.name)], months, days)
    left_out = f", and these curves: {listed(unused)}" if unused else ""
    table.note("curves_by_tenor", f"each row was read as a tenor. Tenors with no factor were left out{left_out}.")


def _quotes_of_curve(
    table: Table, column: Column, points: dict[float | None, Factor], months: list[float | None], days: Days
) -> Iterator[NamedQuotes]:
    if lacking := [factor.name for tenor, factor in points.items() if tenor not in months]:
        doubt = f"the curve '{column.written}' has no row for the tenor of {listed(lacking)}."
        table.warn("missing_tenor", f"{doubt} Quote it in another file, or remove the factor.", subject_of(lacking))
    units = np.array([points[tenor].unit if tenor in points else AS_WRITTEN for tenor in months])
    values = table.numbers(column.name, unit=lambda: units)
    for tenor, factor in points.items():
        rows = np.flatnonzero(np.array(months) == tenor)
        if len(rows):
            yield factor.name, FileQuotes(table, rows, days[rows], values[rows]).without_missing()


def _days(table: Table) -> Days:
    """Each row's date: from a column, or else from the curves' codes, or else from the file's name."""
    if "date" in table:
        return table.dates("date", required=True)
    written = set()
    for column in table.columns:
        for day, month, year in DATE_IN_CODE.findall(" ".join(column.labels)):
            written.add(f"{year}-{month}-{day}")
    origin = "the curves' codes"
    if not written:
        written = {"-".join(parts) for parts in DATE_IN_FILE_NAME.findall(PurePosixPath(table.source).name)}
        origin = "the file's name"
    parsed = parse_date(written.pop()) if len(written) == 1 else None
    if parsed is None:
        raise InputError(
            f"{table.source} has a row for each tenor, and no date. Put it in the file's name, as in "
            "curves_20251231.csv, or give it with set = { date = 2025-12-31 }."
        )
    day = parsed.days[DAY_FIRST]
    table.note("assumed_date", f"the date {day} was taken from {origin}.")
    return np.full(len(table), day, "datetime64[D]")
