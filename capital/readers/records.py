"""A table of records, by its layout."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from capital.engine.core.errors import Problems
from capital.engine.core.findings import Finding
from capital.engine.core.records import Entry, InputTable, Record
from capital.readers.cells.amounts import FRACTION, NO_UNIT
from capital.readers.table import Table

# A shock is in percent or in basis points, as its factor has it, so a percent sign cannot be settled here.
UNITS = {"spread_bp": "bp", "shock": NO_UNIT}


def _values(table: Table, column: str, entry: Entry) -> list[Any]:
    if entry.kind == "number":
        return [
            None if math.isnan(number) else number
            for number in table.numbers(column, unit=UNITS.get(column, FRACTION)).tolist()
        ]
    if entry.kind == "date":
        return [day and day.isoformat() for day in table.dates(column).tolist()]
    spelling = {choice.lower(): choice for choice in entry.choices}
    texts = table.texts(column).tolist()
    return [
        text.upper() or None if entry.kind == "code" else spelling.get(text.lower(), text) or None for text in texts
    ]


def _from_grid(
    table: Table, layout: InputTable, header_entry: str, cell_entry: str
) -> tuple[list[Record], list[Finding]]:
    """Columns such as 1, 2, 3 or dev1, dev2, dev3. An empty cell is no record."""
    numbered = {name: float(found[1]) for name in table.headers if (found := re.fullmatch(r"\D*(\d+)\D*", name))}
    entries = {name: entry for name, entry in layout.entries.items() if name not in (header_entry, cell_entry)}
    entries |= dict.fromkeys(numbered, replace(layout.entries[cell_entry], required=False))
    rows, findings = read_records(
        table, InputTable(layout.label, tuple(name for name in layout.key if name in entries), entries)
    )
    if not numbered:
        table.require(header_entry, cell_entry)
    return [
        {name: row[name] for name in entries if name not in numbered} | {header_entry: number, cell_entry: row[header]}
        for row in rows
        for header, number in numbered.items()
        if row[header] is not None
    ], findings


def read_records(table: Table, layout: InputTable) -> tuple[list[Record], list[Finding]]:
    if layout.spread and layout.spread[0] not in table:
        return _from_grid(table, layout, *layout.spread)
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
