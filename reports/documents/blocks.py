"""What a document consists of, apart from how it is drawn.

A `Document` has sections, and a `Section` has blocks: tables, text, key figures and charts. A block's `kind` tells
the templates how to draw it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, ClassVar, Literal

Value = str | float | date | None
Style = Literal["text", "hash", "date", "amount", "factor", "count", "percent", "number"]
"""How a value is written. An amount has no decimals, a factor has two, and a number has six significant digits."""
NUMERIC_STYLES = ("amount", "factor", "count", "percent", "number")
RowRole = Literal["", "heading", "total", "marked"]
PlotShape = Literal["line", "dashed", "bars", "tail", "dots", "crosses", "rings"]
Visibility = Literal["always", "annex", "workbook", "not in workbook", "files", "detail"]
"""Where a section appears. A page folds `annex` and `detail` away, and only the latter is in a workbook too.
`files` is in workbooks and PDFs, and not on pages."""

MOST_ROWS_OF_SHORT_TABLE = 24
MOST_ROWS_OF_SHORT_SECTION = 20
MOST_ROWS_OF_SHORT_SECTION_OF_SEVERAL_TABLES = 10
MOST_COLUMNS_OF_NARROW_SECTION = 8


@dataclass(frozen=True)
class Cell:
    """A value in a table, with whatever sets it apart from the rest of its column."""

    value: Value
    style: Style | None = None
    """None takes the column's style."""
    formula: str = ""
    """How a workbook gets the value. It may use names, `{key}` for a cell of this row and `{key_above}`."""
    name: str = ""
    """What formulas call this cell."""
    closed: bool = False
    """Whether an official template greys the cell out."""
    link: str = ""
    """Where the cell leads on a page."""


@dataclass(frozen=True)
class Column:
    """A table's column, with the style that its cells have unless they state their own."""

    label: str
    style: Style = "text"
    key: str = ""
    """What formulas call this column."""


@dataclass(frozen=True)
class Row:
    """A table's row. It may have fewer cells than the table has columns, and a plain value stands for a cell."""

    cells: Sequence[Cell | Value]
    role: RowRole = ""
    indent: int = 0


@dataclass(frozen=True)
class Table:
    """Rows of cells under column headings."""

    kind: ClassVar[str] = "table"
    columns: Sequence[Column]
    rows: Sequence[Row]
    name: str = ""
    """Formulas call a whole column by this name, an underscore and the column's key."""
    has_header: bool = True
    is_form: bool = False
    """Whether it is one of an official template's tables, whose labels and row codes line up with the others'."""

    @property
    def is_short(self) -> bool:
        """Whether a PDF should keep it on one page."""
        return len(self.rows) <= MOST_ROWS_OF_SHORT_TABLE

    def cells(self, row: Row) -> list[Cell]:
        """The row's cells, one for each column, each with its style."""
        empty_cells = [None] * (len(self.columns) - len(row.cells))
        cells = []
        for cell, column in zip([*row.cells, *empty_cells], self.columns, strict=True):
            if not isinstance(cell, Cell):
                cells.append(Cell(cell, column.style))
            elif cell.style:
                cells.append(cell)
            else:
                cells.append(replace(cell, style=column.style))
        return cells


def facts(*rows: tuple[str, Cell | Value]) -> Table:
    """A table of labels and their values, with no header."""
    return Table([Column("Item"), Column("Value")], [Row(row) for row in rows], has_header=False)


@dataclass(frozen=True)
class Text:
    """A paragraph. A note is set smaller."""

    kind: ClassVar[str] = "text"
    text: str
    is_note: bool = False


@dataclass(frozen=True)
class Figure:
    """One of a document's key figures."""

    label: str
    cell: Cell
    remark: str = ""
    section: str = ""
    """The title of the section that explains it."""


@dataclass(frozen=True)
class KeyFigures:
    """A few figures that pages and PDFs show large."""

    kind: ClassVar[str] = "figures"
    figures: Sequence[Figure]

    def as_table(self) -> Table:
        """The figures as rows of label, value and remark, for a workbook or a terminal."""
        rows = []
        for figure in self.figures:
            # Text takes the style of the amounts' column, so that it lines up with them.
            cell = replace(figure.cell, style=None) if figure.cell.style == "text" else figure.cell
            rows.append(Row([figure.label, cell, figure.remark]))
        return Table([Column(""), Column("", "amount"), Column("")], rows, has_header=False)


@dataclass(frozen=True)
class Plot:
    """One series of a chart. None is a gap."""

    label: str
    shape: PlotShape
    values: Sequence[float | None]
    column: str = ""
    """The named column that a workbook draws it from. Without one, a workbook leaves it out."""


@dataclass(frozen=True)
class Chart:
    """Series that share a horizontal and a vertical axis."""

    kind: ClassVar[str] = "chart"
    title: str
    unit: str
    days: Sequence[date] | Sequence[float]
    """The horizontal axis: business days, or evenly spaced amounts."""
    plots: Sequence[Plot]
    days_column: str = "daily_date"
    """The named column that a workbook takes the horizontal axis from."""
    baseline: float = 0.0
    """The value that bars rise from. The vertical axis always includes it."""
    is_logarithmic: bool = False
    across: str = ""
    """What the horizontal axis shows, unless it is days."""


@dataclass(frozen=True)
class Bar:
    """A horizontal bar that reaches from `start` to `start + amount`."""

    label: str
    amount: float
    start: float = 0.0
    role: Literal["part", "fall", "total"] = "part"


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, each with its label and amount. A workbook leaves them out, and has their table."""

    kind: ClassVar[str] = "bars"
    title: str
    unit: str
    bars: Sequence[Bar]
    style: Style = "amount"
    mark: tuple[str, float] | None = None
    """The label and the amount of a line across all the bars."""


def waterfall(steps: Iterable[tuple[str, float]], total: str, first: tuple[str, float] | None = None) -> list[Bar]:
    """Bars that each begin where the last one ended, and then their sum under the label `total`.

    Each step is a label and an amount. So is `first`, the opening total, if there is one.
    """
    bars = []
    level = 0.0
    if first is not None:
        label, level = first
        bars.append(Bar(label, level, role="total"))
    for label, amount in steps:
        bars.append(Bar(label, amount, start=level, role="fall" if amount < 0 else "part"))
        level += amount
    bars.append(Bar(total, level, role="total"))
    return bars


Block = Table | Text | KeyFigures | Chart | Bars


@dataclass(frozen=True)
class Section:
    """Blocks under one title."""

    title: str
    blocks: Sequence[Block]
    sheet: str = ""
    """The worksheet it goes on, if not the first."""
    shown: Visibility = "always"

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def is_short(self) -> bool:
        """Whether a PDF should keep it on one page."""
        row_count = sum(len(table.rows) for table in self.tables)
        if len(self.tables) == 1:
            return row_count <= MOST_ROWS_OF_SHORT_SECTION
        return row_count <= MOST_ROWS_OF_SHORT_SECTION_OF_SEVERAL_TABLES

    @property
    def is_wide(self) -> bool:
        """Whether one of its tables has too many columns for an upright page."""
        return any(len(table.columns) > MOST_COLUMNS_OF_NARROW_SECTION for table in self.tables)


@dataclass(frozen=True)
class Document:
    """Sections, with what stands at the head and the foot of their pages."""

    title: str
    basis: str
    """The law or template that it answers to."""
    entity: Mapping[str, Any]
    """The particulars of whom it is about. Documents show `name`, `currency` and `notice`."""
    day: date | None
    status: str
    is_draft: bool
    footer: str
    sections: Sequence[Section] = field(default_factory=list)
