"""The adjustments to a statement's trades, quotes and P&L, with its figures before and after."""

from reports.documents.blocks import Block, Cell, Column, Row, Section, Style, Table, Text, Value
from reports.kinds.schema import AppliedAdjustment, StatementContent

BEFORE_NOTE = (
    "The figures before are those of this day's inputs as they were loaded, with no adjustment or add-on. Earlier"
    " days' VaR and modelled P&L are the same on both sides."
)


def before_and_after_row(label: str, style: Style, before: Value, after: Value) -> Row:
    """A figure twice, and its change. The table's columns must have the keys `before` and `after`."""
    change = None
    if isinstance(before, int | float) and isinstance(after, int | float):
        change = Cell(after - before, style, "{after}-{before}")
    # Text takes a number's style here, so that it lines up on the right with the rest of its column.
    aligned: Style = "count" if style == "text" else style
    return Row([label, Cell(before, aligned), Cell(after, aligned), change], "marked" if before != after else "")


def _adjustment_row(adjustment: AppliedAdjustment) -> Row:
    changes = []
    for what, old, new in adjustment["changes"]:
        changes.append(f"{what}: from {old} to {new or 'empty'}" if old else f"{what}: {new}")
    people = [adjustment["prepared_by"], adjustment["approved_by"]]
    return Row([adjustment["title"], "; ".join(changes), adjustment["reason"], *people])


def adjusted_sections(content: StatementContent) -> list[Section]:
    """The section on the adjustments to the statement's inputs, if it has any."""
    if "adjusted" not in content:
        return []
    adjusted = content["adjusted"]
    columns = [Column(label) for label in ("Adjustment", "Change", "Reason", "Prepared by", "Approved by")]
    blocks: list[Block] = [Table(columns, [_adjustment_row(adjustment) for adjustment in adjusted["adjustments"]])]
    if adjusted["figures"]:
        columns = [
            Column("Figure"),
            Column("Before adjustments", "amount", "before"),
            Column("After", "amount", "after"),
            Column("Change", "amount"),
        ]
        rows = [
            before_and_after_row(figure["label"], figure["style"], figure["before"], figure["after"])
            for figure in adjusted["figures"]
        ]
        blocks += [Table(columns, rows), Text(BEFORE_NOTE, is_note=True)]
    else:
        blocks.append(Text(f"There are no figures before the adjustments. {adjusted['why']}", is_note=True))
    return [Section("Adjustments to trades, quotes and P&L", blocks, "Adjustments")]
