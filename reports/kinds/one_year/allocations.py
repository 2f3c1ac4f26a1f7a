"""The tables of the eight allocations with their simulation errors, and the section that answers a what-if."""

from collections.abc import Sequence
from typing import Literal

from capital.engine.core.findings import listed
from capital.engine.one_year.results import Allocations, NodeCapital, RiskCapital, UseOfCapital, WhatIf
from capital.engine.one_year.shares import SCALED_CO_TVAR
from reports.documents.blocks import Column, Row, Section, Table, Text, Value
from reports.documents.formatting import shown
from reports.kinds.one_year.sections import node_label, risk_label, rounded_error
from reports.kinds.sections.allocation import ALLOCATION_LABELS, allocation_note, allocation_row, allocation_table

SHEET = "Allocations"
CAPITAL_ALLOCATION_LABELS = {**ALLOCATION_LABELS, SCALED_CO_TVAR: "co-TVaR, scaled to the 99.5% loss"}


def node_role(node: NodeCapital) -> Literal["", "total"]:
    return "" if node["kind"] == "portfolio" else "total"


def largest_first(risks: Sequence[RiskCapital]) -> list[RiskCapital]:
    return sorted(risks, key=lambda risk: -risk["undiversified"])


def _by_risk(allocations: Allocations, measure: str, currency: str) -> Section:
    rows = [allocation_row(risk_label(risk["risk"]), risk) for risk in largest_first(allocations["risks"])]
    rows.append(allocation_row("Unallocated", allocations["unallocated_by_risk"], "total"))
    table = allocation_table(f"Risk ({currency})", rows)
    return Section("Allocations by risk", [table, allocation_note(measure)], SHEET)


def _by_unit(allocations: Allocations, measure: str, entity: str, currency: str) -> Section:
    rows = []
    for node in allocations["nodes"]:
        rows.append(allocation_row(node_label(node["path"], entity), node, node_role(node), len(node["path"])))
    for level, left_over in enumerate(allocations["unallocated"], start=1):
        rows.append(allocation_row(f"Unallocated at level {level}", left_over))
    table = allocation_table(f"Unit ({currency})", rows)
    return Section("Allocations by business unit", [table, allocation_note(measure)], SHEET)


def _rounded_errors(allocated: NodeCapital | RiskCapital) -> dict[str, float | None]:
    return {name: rounded_error(error) for name, error in allocated["errors"].items()}


def _errors(allocations: Allocations, entity: str, currency: str) -> Section:
    risk_rows = []
    for risk in largest_first(allocations["risks"]):
        risk_rows.append(allocation_row(risk_label(risk["risk"]), _rounded_errors(risk)))
    unit_rows = []
    for node in allocations["nodes"]:
        label = node_label(node["path"], entity)
        unit_rows.append(allocation_row(label, _rounded_errors(node), node_role(node), len(node["path"])))
    note = (
        "Each is one standard error, from allocating again on random parts of the simulated years. Two figures that"
        " differ by less than twice their errors may change places in another simulation."
    )
    tables = [allocation_table(f"Risk ({currency})", risk_rows), allocation_table(f"Unit ({currency})", unit_rows)]
    return Section("Simulation errors of the allocations", [*tables, Text(note, is_note=True)], SHEET, "detail")


def allocation_sections(allocations: Allocations, measure: str, entity: str, currency: str) -> list[Section]:
    """Gives the eight allocations by risk and by unit, and their errors if the statement has them."""
    sections = [_by_risk(allocations, measure, currency), _by_unit(allocations, measure, entity, currency)]
    if allocations["nodes"][0].get("capital_error") is not None:
        sections.append(_errors(allocations, entity, currency))
    return sections


def _raroc_of(node: NodeCapital, use: UseOfCapital) -> float | None:
    """Gives a unit's planned RAROC, or its realised one if it has no plan."""
    for line in use["performance"]:
        if line["path"] == node["path"]:
            return line["raroc"]
    return None


def _what_if_note(before: WhatIf, after: WhatIf) -> str:
    note = (
        "The unit's losses, revenue and costs are scaled in the stored scenarios, and allocated by"
        f" {CAPITAL_ALLOCATION_LABELS[after['allocation']]}. No official figure changes."
    )
    if "scr" in after:
        note += (
            f" After loss absorbency, the model's SCR would go from {shown(before['scr'])} to {shown(after['scr'])}."
            " The standard formula is not computed again."
        )
    if after["unsplit"]:
        units = listed(after["unsplit"])
        note += f" Revenue is given only for the whole of {units}, so RAROC there and above is unknown."
    return note


def what_if_section(before: WhatIf, after: WhatIf, title: str, entity: str) -> Section:
    """Sets each unit's capital and RAROC as they are beside what they would be."""
    columns = [
        Column("Unit"),
        Column("Capital now", "amount"),
        Column("Capital after", "amount"),
        Column("Change", "amount"),
        Column("RAROC now", "percent"),
        Column("RAROC after", "percent"),
    ]
    if after["budgets"]:
        columns.append(Column("Budget after"))
    over_budget = [budget["path"] for budget in after["budgets"] if budget["breached"]]
    rows = []
    for node, node_after in zip(before["nodes"], after["nodes"], strict=True):
        cells: list[Value] = [
            node_label(node["path"], entity),
            node["capital"],
            node_after["capital"],
            node_after["capital"] - node["capital"],
            _raroc_of(node, before),
            _raroc_of(node, after),
        ]
        if node["path"] in over_budget:
            cells.append("Over")
        rows.append(Row(cells, node_role(node), len(node["path"])))
    return Section(title, [Table(columns, rows), Text(_what_if_note(before, after), is_note=True)])
