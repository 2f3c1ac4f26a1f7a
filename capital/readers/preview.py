"""How a file is understood, before anything is done with it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from capital.engine.core.errors import InputError, Problems
from capital.readers.cells.amounts import AS_WRITTEN
from capital.readers.grid import text_of
from capital.readers.layout.columns import Column
from capital.readers.market import one_quote_a_day, quoted_series
from capital.readers.options import COMMA, LEFT_OUT, POINT
from capital.readers.table import Table
from capital.readers.vocabulary import NAME_COLUMNS, Kind, our_name

EXAMPLES = 3
DATE_COLUMNS = ("date", "maturity", "start", "end")
FORMAT_NAMES = {POINT: "", COMMA: "decimal comma"}
# With one of these a table has several rows for a day, and is no time series.
KEYS_BESIDE_DATE = ("portfolio", "id")


def _kind(column: Column) -> Kind:
    name = our_name(column.name)
    if name in ("id", "portfolio") or (column.name in NAME_COLUMNS and column.kind != Kind.EMPTY):
        return Kind.TEXT
    is_date = column.name.lower() in DATE_COLUMNS or (name in DATE_COLUMNS and column.holds_dates)
    return Kind.DATE if is_date else column.kind


def _examples(table: Table, column: Column, kind: Kind, rows: np.ndarray) -> list[str]:
    if kind == Kind.DATE:
        return [str(day).replace("NaT", "missing") for day in table.dates(column.name)[rows]]
    numbers = table.numbers(column.name, unit=AS_WRITTEN, any_currency=True)[rows].tolist()
    return ["missing" if np.isnan(each) else repr(each).removesuffix(".0") for each in numbers]


def describe_column(table: Table, column: Column) -> dict[str, Any]:
    """Its first cells as they are written and as they are read, or else what is wrong with it."""
    rows, cells = column.grid.column(column.place, column.spans)
    kind, written, problems = _kind(column), [text_of(cell)[:60] for cell in cells[:EXAMPLES]], []
    read = written
    if column.name != LEFT_OUT and kind in (Kind.DATE, Kind.NUMBER):
        try:
            read = _examples(table, column, kind, rows[:EXAMPLES])
            read = [each + "%" * ("%" in cell) for each, cell in zip(read, written, strict=True)]
        except InputError as error:
            read, problems = [], error.problems
    convention = table.formats.get(column.name, "")
    return {
        "column": column.place + 1,
        "header": column.written,
        "name": column.name or None,
        "kind": str(kind),
        "format": FORMAT_NAMES.get(convention, convention) or None,
        "filled": len(rows),
        "written": written,
        "read": read,
        "problems": problems,
    }


def describe_series(table: Table) -> Iterator[dict[str, Any]]:
    """Percentages are given as written, since no factor says what unit they are wanted in."""
    is_dated = "date" in table or any(column.dated_by is not None for column in table.columns)
    if not is_dated or any(our_name(header) in KEYS_BESIDE_DATE for header in table.headers):
        return
    no_numbers = [column for column in table.columns if column.kind != Kind.NUMBER]
    others = {label for column in no_numbers for label in (column.name, *column.labels)}
    others -= {column.name for column in table.columns if column.kind == Kind.NUMBER}
    problems = Problems()
    for name, part in quoted_series(table, lambda name: None if name in others else AS_WRITTEN):
        if part and len(part.days):
            with problems.gathering():
                series = one_quote_a_day(name, [part])
                yield {
                    "name": name,
                    "observations": len(series),
                    "first_date": series.days[0].item(),
                    "first_value": series.values[0].item(),
                    "last_date": series.days[-1].item(),
                    "last_value": series.values[-1].item(),
                }
    problems.raise_any()


def describe_file(table: Table) -> dict[str, Any]:
    found = {name: getattr(table.reading, name) or None for name in ("sheet", "encoding", "separator", "header_row")}
    return {"file": table.source, "rows": len(table), **found}
