"""Draws a document's sections as plain text."""

from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Table as TextTable

from reports.documents.blocks import NUMERIC_STYLES, Column, KeyFigures, Row, Section, Table, Text
from reports.documents.formatting import shown


def text_table(table: Table) -> str:
    headers = (column.label.replace("\n", " ") for column in table.columns)
    drawn = TextTable(*headers, box=box.SIMPLE_HEAD, show_header=table.has_header, show_edge=False)
    for column, given in zip(drawn.columns, table.columns, strict=True):
        column.justify = "right" if given.style in NUMERIC_STYLES else "left"
    for row in table.rows:
        label, *cells = (shown(cell.value, cell.style).replace("\N{MINUS SIGN}", "-") for cell in table.cells(row))
        drawn.add_row("  " * row.indent + label, *cells)
    console = Console(markup=False, emoji=False, highlight=False, width=1000)
    with console.capture() as captured:
        console.print(drawn)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _as_text(block: Table | KeyFigures | Text) -> str:
    if isinstance(block, KeyFigures):
        rows = [Row([each.label, each.cell, each.remark]) for each in block.figures]
        block = Table([Column(""), Column("", "amount"), Column("")], rows, has_header=False)
    return text_table(block) if isinstance(block, Table) else block.text


def _parts(sections: Iterable[Section]) -> Iterator[str]:
    for section in sections:
        texts = [_as_text(block) for block in section.blocks if isinstance(block, Table | KeyFigures | Text)]
        if section.shown in ("always", "files", "detail"):
            yield "\n".join([section.title, *texts])


def render_text(sections: Iterable[Section]) -> str:
    return "\n\n".join(_parts(sections)) + "\n"
