"""Template filters that draw a document's blocks."""

from collections.abc import Iterable, Mapping

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from capital.engine.core.standing import Standing
from reports.documents import charts, formatting
from reports.documents.blocks import NUMERIC_STYLES, Cell, Column, Row, Table

LONGEST_WORD = 25
"""A word or a label with more letters than this is allowed to wrap."""
DEEPEST_INDENT = 5
MOST_COLUMNS_OF_NARROW_TABLE = 7

register = template.Library()
register.filter("shown", formatting.shown)
register.filter("geometry", charts.geometry)
register.filter("bar_geometry", charts.bar_geometry)


@register.filter
def get(mapping: Mapping[str, object], key: str) -> object:
    """Looks up a key that is held in a variable, which a template cannot do itself."""
    return mapping.get(key)


@register.filter
def signed(change: float) -> str:
    """An amount, with a plus sign if it is a rise."""
    text = formatting.shown(change)
    return f"+{text}" if round(change) > 0 else text


def _class_of(style: str | None) -> str:
    if style in NUMERIC_STYLES:
        return "number"
    return style or "text"


def _cell_html(cell: Cell, indent: int) -> str:
    text = formatting.shown(cell.value, cell.style)
    classes = [_class_of(cell.style)]
    if cell.closed:
        classes.append("closed")
    if indent:
        classes.append(f"indent-{min(indent, DEEPEST_INDENT)}")
    if any(len(word) > LONGEST_WORD for word in text.split()):
        classes.append("unbroken")
    content = f'<a href="{escape(cell.link)}">{escape(text)}</a>' if cell.link else escape(text)
    return f'<td class="{" ".join(classes)}">{content}</td>'


def _row_html(table: Table, row: Row) -> str:
    if row.role == "heading":
        return f'<tr class="heading"><td colspan="{len(table.columns)}">{escape(row.cells[0])}</td></tr>'
    label, *values = table.cells(row)
    cells = _cell_html(label, row.indent) + "".join(_cell_html(cell, indent=0) for cell in values)
    return f'<tr class="{row.role}">{cells}</tr>'


def _header_html(column: Column) -> str:
    if not column.label:
        return "<td></td>"
    return f'<th scope="col" class="{_class_of(column.style)}">{escape(column.label)}</th>'


def _table_classes(table: Table) -> list[str]:
    classes = []
    if not table.has_header:
        classes.append("facts")
    labels = [row.cells[0] for row in table.rows]
    if any(isinstance(label, str) and len(label) > LONGEST_WORD for label in labels):
        classes.append("labelled")
    if len(table.columns) > MOST_COLUMNS_OF_NARROW_TABLE:
        classes.append("wide")
    return classes


@register.filter
def table_html(table: Table) -> SafeString:
    """A table, with all its text escaped. A template would take several times as long over thousands of cells."""
    head = ""
    if table.has_header:
        headers = "".join(_header_html(column) for column in table.columns)
        head = f"<thead><tr>{headers}</tr></thead>"
    body = "".join(_row_html(table, row) for row in table.rows)
    classes = " ".join(_table_classes(table))
    return mark_safe(f'<table class="{classes}">{head}<tbody>{body}</tbody></table>')


@register.filter
def needing_tick(warnings: Iterable[Standing]) -> list[Standing]:
    """Those of the warnings that are new or changed."""
    return [standing for standing in warnings if standing.needs_tick]
