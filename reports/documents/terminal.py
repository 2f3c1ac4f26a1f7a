"""Draws a document's sections as plain text."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable

from reports.documents.blocks import NUMERIC_STYLES, KeyFigures, Section, Table, Text
from reports.documents.formatting import MINUS, shown

SHOWN_IN_TERMINAL = ("always", "files", "detail")
LINE_WIDTH = 1000
"""Wide enough that no cell is wrapped or cut."""


def text_table(table: Table) -> str:
    """The table in aligned columns. Its cells stay text: nothing in them is taken for markup."""
    drawn = RichTable(box=box.SIMPLE_HEAD, show_header=table.has_header, show_edge=False)
    for column in table.columns:
        drawn.add_column(column.label.replace("\n", " "), justify="right" if column.style in NUMERIC_STYLES else "left")
    for row in table.rows:
        texts = [shown(cell.value, cell.style).replace(MINUS, "-") for cell in table.cells(row)]
        texts[0] = "  " * row.indent + texts[0]
        drawn.add_row(*texts)
    console = Console(markup=False, emoji=False, highlight=False, width=LINE_WIDTH)
    with console.capture() as captured:
        console.print(drawn)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _section_text(section: Section) -> str:
    parts = [section.title]
    for block in section.blocks:
        if isinstance(block, Table):
            parts.append(text_table(block))
        elif isinstance(block, KeyFigures):
            parts.append(text_table(block.as_table()))
        elif isinstance(block, Text):
            parts.append(block.text)
    return "\n".join(parts)


def render_text(sections: Iterable[Section]) -> str:
    """The sections without their charts, and without those that are annexes or for one format alone."""
    texts = [_section_text(section) for section in sections if section.shown in SHOWN_IN_TERMINAL]
    return "\n\n".join(texts) + "\n"
