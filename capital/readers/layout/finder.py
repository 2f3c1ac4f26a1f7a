"""Runs the steps of this stage in turn: the sheet, the section, the head, the body, the columns and the totals."""

from dataclasses import dataclass, replace

from capital.engine.core.arrays import Ints
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.readers.formats.files import OpenedGrid, OpenedWorkbook
from capital.readers.layout.body import find_body
from capital.readers.layout.columns import Column
from capital.readers.layout.head import find_head
from capital.readers.layout.naming import find_columns, with_set_columns
from capital.readers.layout.sections import choose_section
from capital.readers.layout.sheets import choose_sheet
from capital.readers.layout.totals import refuse_unlabelled_total, total_column
from capital.readers.options import LEFT_OUT, Reading


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a file's table is, and what was passed over or assumed in finding it."""

    columns: list[Column]
    rows: Ints
    reading: Reading
    findings: list[Finding]
    short_headings: list[int]


def find_layout(source: str, opened: OpenedGrid | OpenedWorkbook, reading: Reading) -> Layout:
    """Finds the table in an opened file. `source` names the file in messages."""
    if isinstance(opened, OpenedWorkbook):
        opened = choose_sheet(source, opened, reading)
    opened = choose_section(source, opened, reading)
    # Some formats say where their header is.
    reading = replace(reading, header_row=opened.reading.header_row)
    grid = opened.grid
    filled_rows = grid.filled_rows()
    if reading.last_row:
        filled_rows = filled_rows[filled_rows < reading.last_row]
    if not len(filled_rows):
        raise InputError(f"{source} is empty. It needs a row of column names, then the data.")

    head = find_head(source, grid, filled_rows, reading)
    body = find_body(source, grid, filled_rows, head, reading)
    columns = find_columns(source, grid, grid.spans(body.rows), head, reading)
    findings = opened.findings + body.findings

    if total := total_column(columns):
        columns[columns.index(total)] = replace(total, name=LEFT_OUT)
        message = f"{source}: the column '{total.name}' is the sum of the others, and was left out."
        findings.append(Finding("total_column", "info", message))
    if not reading.last_row:
        refuse_unlabelled_total(source, columns, body.rows)
    columns = with_set_columns(source, columns, reading.set)
    for name, value in reading.set.items():
        findings.append(Finding("set_column", "info", f"{source}: {name} was set to '{value}' in every row."))
    reading_used = replace(opened.reading, header_row=head.header + 1)
    return Layout(columns, body.rows, reading_used, findings, body.short_headings)
