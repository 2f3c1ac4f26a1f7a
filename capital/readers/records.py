"""A table of records, by its layout."""

import math
from typing import Any

import numpy as np

from capital.engine.errors import Problems
from capital.engine.findings import Finding
from capital.engine.records import Entry, Layout, Record
from capital.readers.table import Table


def _values(table: Table, column: str, entry: Entry) -> list[Any]:
    if entry.kind == "number":
        return [None if math.isnan(number) else number for number in table.numbers(column).tolist()]
    if entry.kind == "date":
        return [day and day.isoformat() for day in table.dates(column).tolist()]
    spelling = {choice.lower(): choice for choice in entry.choices}
    texts = table.texts(column).tolist()
    return [
        text.upper() or None if entry.kind == "code" else spelling.get(text.lower(), text) or None for text in texts
    ]


def read_records(table: Table, layout: Layout) -> tuple[list[Record], list[Finding]]:
    table.require(*(column for column, entry in layout.entries.items() if entry.required))
    problems, columns = Problems(), {}
    for column, entry in layout.entries.items():
        with problems.gathering():
            columns[column] = _values(table, column, entry)
            faults = np.array([entry.fault(value) for value in columns[column]], str)
            for fault in set(faults.tolist()) - {""}:
                table.refuse(faults == fault, column, fault)
    problems.raise_any()
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    first_row: dict[tuple[Any, ...], int] = {}
    for row, record in enumerate(records):
        if first_row.setdefault(tuple(record[column] for column in layout.key), row) != row:
            problems.add(f"{table.locate(row)} has the same {', '.join(layout.key)} as an earlier row. Keep one.")
    problems.raise_any()
    return records, table.ignored_columns(layout.entries)
