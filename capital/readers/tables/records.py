"""The small input tables, such as claims triangles and correlations, which are read as an `InputTable` describes."""

import re
from dataclasses import replace

import numpy as np

from capital.engine.core.arrays import number_or_none
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding
from capital.engine.core.records import Entry, InputTable, Record
from capital.readers.cells.amounts import FRACTION, NO_UNIT
from capital.readers.cells.table import Table

# A shock is in percent or in basis points, as its factor has it, so a percent sign cannot be settled here.
COLUMN_UNITS = {"spread_bp": "bp", "shock": NO_UNIT}
NUMBERED_HEADER = re.compile(r"\D*(?P<number>\d+)\D*")


def read_records(table: Table, input_table: InputTable) -> tuple[list[Record], list[Finding]]:
    """A record for each row, or for each filled cell if the file gives the table as a grid."""
    if input_table.spread:
        header_entry, cell_entry = input_table.spread
        if header_entry not in table:
            return _read_grid(table, input_table, header_entry, cell_entry)
    return _read_rows(table, input_table)


def _read_rows(table: Table, input_table: InputTable) -> tuple[list[Record], list[Finding]]:
    table.require(*(column for column, entry in input_table.entries.items() if entry.required))
    problems = Problems()
    columns: dict[str, list[float | str | None]] = {}
    used = []
    for column, entry in input_table.entries.items():
        if entry.was_ignored and not _fits(table, column, entry):
            columns[column] = [None] * len(table.rows)
            continue
        used.append(column)
        with problems.gathering():
            columns[column] = _read_values(table, column, entry)
            faults = np.array([entry.fault(value) for value in columns[column]], str)
            for fault in set(faults.tolist()) - {""}:
                table.refuse(faults == fault, column, fault)
    problems.raise_any()

    records = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    _require_distinct_keys(table, records, input_table.key)
    return records, table.ignored_columns(used)


def _fits(table: Table, column: str, entry: Entry) -> bool:
    try:
        return not any(entry.fault(value) for value in _read_values(table, column, entry))
    except InputError:
        return False


def _read_values(table: Table, column: str, entry: Entry) -> list[float | str | None]:
    """The column's values as a record holds them: a date is ISO text, and an empty cell is None."""
    if entry.kind == "number":
        numbers = table.numbers(column, unit=COLUMN_UNITS.get(column, FRACTION))
        return [number_or_none(number) for number in numbers.tolist()]
    if entry.kind == "date":
        return [day.isoformat() if day else None for day in table.dates(column).tolist()]
    texts = table.texts(column).tolist()
    if entry.kind == "code":
        return [text.upper() if text else None for text in texts]
    choices = {choice.lower(): choice for choice in entry.choices}
    return [choices.get(text.lower(), text) or None for text in texts]


def _require_distinct_keys(table: Table, records: list[Record], key_columns: tuple[str, ...]) -> None:
    problems = Problems()
    keys = set()
    for row, record in enumerate(records):
        key = tuple(record[column] for column in key_columns)
        if key in keys:
            problems.add(f"{table.locate(row)} has the same {', '.join(key_columns)} as an earlier row. Keep one.")
        keys.add(key)
    problems.raise_any()


def _read_grid(
    table: Table, input_table: InputTable, header_entry: str, cell_entry: str
) -> tuple[list[Record], list[Finding]]:
    """Reads columns such as 1, 2, 3 or dev1, dev2, dev3. Their numbers give one entry, and their cells another."""
    numbers_by_header = {}
    for header in table.headers:
        if match := NUMBERED_HEADER.fullmatch(header):
            numbers_by_header[header] = float(match["number"])

    # The file is first read as a table that has an optional column for each of those headers.
    entries = {name: entry for name, entry in input_table.entries.items() if name not in (header_entry, cell_entry)}
    row_entries = [name for name in entries if name not in numbers_by_header]
    for header in numbers_by_header:
        entries[header] = replace(input_table.entries[cell_entry], required=False)
    key = tuple(name for name in input_table.key if name in entries)
    rows, findings = _read_rows(table, InputTable(input_table.label, key, entries))
    if not numbers_by_header:
        table.require(header_entry, cell_entry)

    records = []
    for row in rows:
        shared = {name: row[name] for name in row_entries}
        for header, number in numbers_by_header.items():
            if row[header] is not None:
                records.append(shared | {header_entry: number, cell_entry: row[header]})
    return records, findings
