"""The changes since the last approved statement, and the checks of the day's positions."""

from collections.abc import Sequence

from reports.documents.blocks import Block, Cell, Column, Row, Section, Table, Text, facts
from reports.kinds.control_findings import NO_REASON, effect_in_words
from reports.kinds.controls import MEASURE_LABELS, ChangedValue, DayOnDay, ListedChange, Reconciled
from reports.kinds.schema import StatementContent

CHANGES_SHEET = "Changes"
CHECKS_SHEET = "Input checks"


def values_table(values: Sequence[ChangedValue]) -> Table:
    """Each value with its day, as it was and as it becomes."""
    columns = [Column("What"), Column("Day"), Column("Old value"), Column("New value")]
    rows = [Row([value["what"], value["day"], value["old"] or "none", value["new"] or "none"]) for value in values]
    return Table(columns, rows)


def _change_section(change: ListedChange) -> Section:
    particulars = facts(
        ("Took effect", change["took_effect"]),
        ("Made by", change["made_by"]),
        ("Approved by", change["approved_by"] or "Nobody: it took effect at once."),
        ("Reason", change["reason"] or NO_REASON),
        ("Effect", effect_in_words(change["effect"])),
    )
    blocks: list[Block] = [particulars]
    if change["values"]:
        blocks.append(values_table(change["values"]))
    if change["is_correction"]:
        return Section(f"Correction: {change['title']}", blocks, CHANGES_SHEET)
    return Section(f"Change: {change['title']}", blocks, CHANGES_SHEET)


def day_on_day_table(compared: DayOnDay) -> Table:
    """Each portfolio's trade count, gross value and VaR on both days."""
    columns = [
        Column("Portfolio"),
        Column("Trades before", "count"),
        Column("Trades now", "count"),
        Column("Gross value before", "amount"),
        Column("Gross value now", "amount"),
        Column("VaR before", "amount"),
        Column("VaR now", "amount"),
        Column("Beyond tolerance"),
    ]
    rows = []
    for move in compared["portfolios"]:
        cells: list[Cell | str | float | None] = [move["portfolio"]]
        for measure in MEASURE_LABELS:
            cells += [move["before"][measure], move["after"][measure]]
        cells.append(", ".join(MEASURE_LABELS[measure] for measure in move["beyond_tolerance"]))
        rows.append(Row(cells, "marked" if move["beyond_tolerance"] else ""))
    return Table(columns, rows)


def _day_on_day_section(compared: DayOnDay) -> Section:
    note = Text("Gross value adds up the positions' values without their signs. VaR is for one day.", is_note=True)
    return Section(f"Portfolios against {compared['previous_day']}", [day_on_day_table(compared), note], CHECKS_SHEET)


def _control_totals_section(totals: Sequence[Reconciled]) -> Section:
    columns = [
        Column("Portfolio"),
        Column("Trades at source", "count"),
        Column("Trades here", "count"),
        Column("Value at source", "amount"),
        Column("Value here", "amount"),
        Column("Result"),
    ]
    rows = []
    for total in totals:
        result = f"Differs in {' and '.join(total['differs'])}" if total["differs"] else "Agrees"
        figures = [total["source_count"], total["count"], total["source_value"], total["value"]]
        rows.append(Row([total["portfolio"], *figures, result], "marked" if total["differs"] else ""))
    return Section("Reconciliation to the source system's control totals", [Table(columns, rows)], CHECKS_SHEET)


def control_sections(content: StatementContent) -> list[Section]:
    """The sections on changes and checks. An ordinary day has none."""
    controls = content.get("controls", {})
    sections = [_change_section(change) for change in controls.get("changes", [])]
    compared = controls.get("day_on_day")
    if compared and any(move["beyond_tolerance"] for move in compared["portfolios"]):
        sections.append(_day_on_day_section(compared))
    if "control_totals" in controls:
        sections.append(_control_totals_section(controls["control_totals"]))
    return sections
