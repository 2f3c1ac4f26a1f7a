"""The tables of a reporting template, in which every cell has a row code and a column code."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from reports.documents.blocks import Cell, Column, Row, Style, Table


class FormColumn(NamedTuple):
    """A column of a template, such as C0100."""

    code: str
    label: str


class FormRow(NamedTuple):
    """A row of a template, such as R0220. A cell that is None, or is left off the end, is greyed out."""

    code: str
    label: str
    cells: Sequence[float | Cell | None]
    is_total: bool = False


def computed(value: float | None, formula: str, style: Style | None = None) -> Cell:
    """Gives a cell that a workbook calculates. In the formula, @R0010_C0020 is that cell of the same table."""
    return Cell(value, style, "" if value is None else formula)


def form_table(prefix: str, columns: Sequence[FormColumn], rows: Sequence[FormRow]) -> Table:
    """Builds a table whose cells a workbook names by prefix, row and column, such as s2501_R0100_C0110."""
    table_rows = []
    for row in rows:
        contents = list(row.cells)
        contents += [None] * (len(columns) - len(contents))
        cells = []
        for column, content in zip(columns, contents, strict=True):
            cell = content if isinstance(content, Cell) else Cell(content)
            formula = cell.formula.replace("@", f"{prefix}_")
            name = f"{prefix}_{row.code}_{column.code}"
            cells.append(replace(cell, formula=formula, name=name, closed=cell.value is None))
        table_rows.append(Row([row.label, row.code, *cells], "total" if row.is_total else ""))
    amount_columns = [Column(f"{column.label}\n{column.code}", "amount") for column in columns]
    return Table([Column("Item"), Column("Row"), *amount_columns], table_rows, is_form=True)
