"""The preparer's commentary, the previous period beside this one, and the bridge between the two."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from reports.documents.blocks import Bars, Block, Cell, Column, Row, Section, Style, Table, Text, waterfall
from reports.documents.formatting import shown
from reports.kinds.one_year.schema import Commentary, OneYearContent, PreviousPeriod
from reports.kinds.sections.common import currency_of

ComparedFigure = tuple[str, Style, float | None]
"""A figure's label, its style and its value."""

SHEET = "Previous period"
DIGITS_OF_HASH = 16


def _written(day: str) -> str:
    parsed = date.fromisoformat(day)
    return f"{parsed.day} {parsed:%b %Y}"


def _commentary_section(commentary: Commentary) -> Section:
    blocks: list[Block] = [Text(line.strip()) for line in commentary["text"].splitlines() if line.strip()]
    blocks.append(Text(f"Written by {commentary['author']}.", is_note=True))
    return Section("Commentary", blocks)


def _columns(heading: str, previous_day: str, day: str) -> list[Column]:
    return [
        Column(heading),
        Column(_written(previous_day), "amount", "before"),
        Column(_written(day), "amount", "now"),
        Column("Change", "amount"),
    ]


def _compared_cells(label: str, style: Style, before: float | None, now: float | None) -> list[Cell]:
    change = Cell(None)
    if before is not None and now is not None:
        change = Cell(now - before, style, "{now}-{before}")
    return [Cell(label), Cell(before, style), Cell(now, style), change]


def _source_note(previous: PreviousPeriod, content: OneYearContent[Any]) -> Text:
    state = "approved report" if previous["is_approved"] else "report, which was not approved"
    note = (
        f"The previous figures are those of version {previous['version']} of that day's {state}"
        f" (statement {previous['digest'][:DIGITS_OF_HASH]}). A ratio's change is in percentage points."
    )
    if previous["engine_version"] != content["engine_version"]:
        note += " An earlier version of the engine made them, so part of the change may come from its corrections."
    return Text(note, is_note=True)


def _comparison(content: OneYearContent[Any], previous: PreviousPeriod, figures: Sequence[ComparedFigure]) -> Section:
    before = {figure["label"]: figure["value"] for figure in previous["figures"]}
    rows = [Row(_compared_cells(label, style, before.pop(label, None), now)) for label, style, now in figures]
    for figure in previous["figures"]:
        if figure["label"] in before:
            rows.append(Row(_compared_cells(figure["label"], figure["style"], figure["value"], None)))
    table = Table(_columns(f"Figure ({currency_of(content)})", previous["date"], content["date"]), rows)
    blocks: list[Block] = [table, _source_note(previous, content)]
    if changes := previous["changed_settings"]:
        blocks.append(Text(f"Settings that have changed since: {'; '.join(changes)}.", is_note=True))
    return Section("This period and the previous one", blocks, SHEET)


def _bridge(content: OneYearContent[Any], previous: PreviousPeriod, now: Mapping[str, float], name: str) -> Section:
    before = {part["label"]: part["amount"] for part in previous["by_risk"]}
    total_before = sum(before.values())
    total_now = sum(now.values())
    rows = []
    steps = []
    for risk in {**now, **before}:
        amount_before = before.get(risk, 0.0)
        amount_now = now.get(risk, 0.0)
        rows.append(Row(_compared_cells(risk, "amount", amount_before, amount_now)))
        if shown(amount_now) != shown(amount_before):
            steps.append((risk, amount_now - amount_before))
    rows.append(Row(_compared_cells(name, "amount", total_before, total_now), "total"))

    currency = currency_of(content)
    bars = waterfall(steps, _written(content["date"]), first=(_written(previous["date"]), total_before))
    chart = Bars(f"{name}, from the previous period to this one", currency, bars)
    table = Table(_columns(f"Risk ({currency})", previous["date"], content["date"]), rows)
    return Section("The change by risk", [chart, table], SHEET)


def period_sections(
    content: OneYearContent[Any], figures: Sequence[ComparedFigure], by_risk: Mapping[str, float], capital_name: str
) -> list[Section]:
    """Gives the commentary, the comparison and the bridge, as far as the statement has them.

    `by_risk` adds up to the capital figure that `capital_name` names.
    """
    context = content["context"]
    sections = []
    if commentary := context.get("commentary"):
        sections.append(_commentary_section(commentary))
    if previous := context.get("previous"):
        sections.append(_comparison(content, previous, figures))
        sections.append(_bridge(content, previous, by_risk, capital_name))
    return sections
