"""What a document consists of, apart from how it is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar, Literal

Style = Literal["text", "hash", "date", "amount", "factor", "count", "percent", "number"]
NUMERIC_STYLES = ("amount", "factor", "count", "percent", "number")
Value = str | float | date | None


@dataclass(frozen=True)
class Cell:
    value: Value
    style: Style | None = None
    """None takes the column's."""
    formula: str = ""
    """How a workbook gets the value. It may use names, `{key}` for a cell of this row and `{key_above}`."""
    name: str = ""
    """What formulas call this cell."""
    closed: bool = False
    """A cell that a template greys out."""
    link: str = ""
    """Where it leads on a page."""


@dataclass(frozen=True)
class Column:
    label: str
    style: Style = "text"
    key: str = ""


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell | Value]
    role: Literal["", "heading", "total", "marked"] = ""
    indent: int = 0


@dataclass(frozen=True)
class Table:
    kind: ClassVar[str] = "table"
    columns: Sequence[Column]
    rows: Sequence[Row]
    name: str = ""
    """Formulas call a whole column `name_key`."""
    has_header: bool = True
    is_form: bool = False
    """One of an official template's tables, whose labels and row codes line up with those of the others."""

    @property
    def is_short(self) -> bool:
        return len(self.rows) <= 24

    def cells(self, row: Row) -> list[Cell]:
        """The row's cells, one for each column, each with its style."""
        given = [cell if isinstance(cell, Cell) else Cell(cell) for cell in row.cells]
        given += [Cell(None)] * (len(self.columns) - len(given))
        return [
            Cell(cell.value, cell.style or column.style, cell.formula, cell.name, cell.closed, cell.link)
            for cell, column in zip(given, self.columns, strict=True)
        ]


def facts(*rows: tuple[str, Cell | Value]) -> Table:
    """Labels and their values."""
    return Table([Column("Item"), Column("Value")], [Row(row) for row in rows], has_header=False)


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str
    is_note: bool = False


@dataclass(frozen=True)
class Figure:
    label: str
    cell: Cell
    remark: str = ""
    section: str = ""
    """The title of the section that explains it."""


@dataclass(frozen=True)
class KeyFigures:
    kind: ClassVar[str] = "figures"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Plot:
    label: str
    shape: Literal["line", "dashed", "bars", "tail", "dots", "crosses", "rings"]
    values: Sequence[float | None]
    column: str = ""
    """The named column that a workbook draws it from. Without one, a workbook leaves it out."""


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    title: str
    unit: str
    days: Sequence[date] | Sequence[float]
    """The horizontal axis: business days, or evenly spaced amounts."""
    plots: Sequence[Plot]
    days_column: str = "daily_date"
    baseline: float = 0.0
    is_logarithmic: bool = False
    across: str = ""
    """What the horizontal axis shows, unless it is days."""


@dataclass(frozen=True)
class Bar:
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
    """A line across them all, with its label."""


def waterfall(steps: Iterable[tuple[str, float]], total: str, first: tuple[str, float] | None = None) -> list[Bar]:
    bars, level = ([Bar(*first, role="total")], first[1]) if first else ([], 0.0)
    for label, amount in steps:
        bars.append(Bar(label, amount, level, "fall" if amount < 0 else "part"))
        level += amount
    return [*bars, Bar(total, level, role="total")]


Block = Table | Text | KeyFigures | Chart | Bars


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    sheet: str = ""
    """The worksheet it goes on, if not the first."""
    shown: Literal["always", "annex", "workbook", "not in workbook", "files", "detail"] = "always"
    """A page folds `annex` and `detail` away; only the latter is in a workbook. `files` is not on pages."""

    @property
    def is_short(self) -> bool:
        """Whether a PDF should keep it on one page."""
        tables = [block for block in self.blocks if isinstance(block, Table)]
        return sum(len(table.rows) for table in tables) <= (20 if len(tables) == 1 else 10)

    @property
    def is_wide(self) -> bool:
        return any(isinstance(block, Table) and len(block.columns) > 8 for block in self.blocks)


@dataclass(frozen=True)
class Document:
    title: str
    basis: str
    """The law or template that it answers to."""
    entity: dict[str, Any]
    day: date | None
    status: str
    is_draft: bool
    footer: str
    sections: Sequence[Section] = field(default_factory=list)
