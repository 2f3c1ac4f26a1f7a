"""Template filters that draw a document's blocks."""

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from reports.documents import charts, formatting
from reports.documents.blocks import NUMERIC_STYLES, Cell, Row, Table

LONGEST_WORD = 25

register = template.Library()
register.filter("shown", formatting.shown)
register.filter("get", lambda mapping, key: mapping.get(key))
register.filter("geometry", charts.geometry)
register.filter("bar_geometry", charts.bar_geometry)


@register.filter
def signed(value: float) -> str:
    return "+" * (round(value) > 0) + formatting.shown(value)


def _class_of(style: str | None) -> str:
    return "number" if style in NUMERIC_STYLES else style or "text"


def _cell(cell: Cell, indent: int) -> str:
    classes = _class_of(cell.style) + " closed" * cell.closed + (f" indent-{min(indent, 5)}" if indent else "")
    text = formatting.shown(cell.value, cell.style)
    classes += " unbroken" * any(len(word) > LONGEST_WORD for word in text.split())
    content = f'<a href="{escape(cell.link)}">{escape(text)}</a>' if cell.link else escape(text)
    return f'<td class="{classes}">{content}</td>'


def _row(table: Table, row: Row) -> str:
    if row.role == "heading":
        return f'<tr class="heading"><td colspan="{len(table.columns)}">{escape(row.cells[0])}</td></tr>'
    cells = (_cell(cell, 0 if place else row.indent) for place, cell in enumerate(table.cells(row)))
    return f'<tr class="{row.role}">{"".join(cells)}</tr>'


@register.filter
def table_html(table: Table) -> SafeString:
    """Built here, since a template takes several times as long over thousands of cells."""
    header = "".join(
        f'<th scope="col" class="{_class_of(c.style)}">{escape(c.label)}</th>' if c.label else "<td></td>"
        for c in table.columns
    )
    head = f"<thead><tr>{header}</tr></thead>" if table.has_header else ""
    body = "".join(_row(table, row) for row in table.rows)
    has_long_labels = any(isinstance(row.cells[0], str) and len(row.cells[0]) > LONGEST_WORD for row in table.rows)
    classes = "facts" * (not table.has_header) + " labelled" * has_long_labels + " wide" * (len(table.columns) > 7)
    return mark_safe(f'<table class="{classes}">{head}<tbody>{body}</tbody></table>')
