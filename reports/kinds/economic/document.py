"""The document of an economic capital statement, and the section that answers a what-if."""

from typing import Literal

from capital.engine.core.findings import listed
from capital.engine.one_year.results import (
    BudgetUse,
    EconomicCapital,
    NodeCapital,
    RiskCapital,
    StatedSettings,
    UseOfCapital,
    WhatIf,
)
from reports.documents.blocks import (
    Bars,
    Cell,
    Column,
    Document,
    Figure,
    KeyFigures,
    Row,
    Section,
    Table,
    Text,
    Value,
    waterfall,
)
from reports.documents.formatting import shown
from reports.kinds.economic.schema import EconomicContent
from reports.kinds.one_year.schema import RegulatoryCapital
from reports.kinds.one_year.sections import (
    correlation_section,
    distribution_section,
    node_label,
    performance_sections,
    raroc_title,
    risk_label,
    simulation_facts,
)
from reports.kinds.sections.allocation import (
    ALLOCATION_LABELS,
    MEASURE_LABELS,
    allocation_note,
    allocation_row,
    allocation_table,
)
from reports.kinds.sections.common import currency_of, statement_document
from reports.kinds.stamp import Stamp

# The titles that key figures link to.
BY_RISK = "Capital by risk"
BY_UNIT = "Capital by business unit"


def _confidence(settings: StatedSettings) -> str:
    return f"{settings['confidence'] * 100:g}%"


def _measure(settings: StatedSettings) -> str:
    return f"{_confidence(settings)} {MEASURE_LABELS[settings['measure']]}"


def _role(node: NodeCapital) -> Literal["", "total"]:
    return "" if node["kind"] == "portfolio" else "total"


def _key_figures(result: EconomicCapital, currency: str, regulatory: RegulatoryCapital | None) -> list[Figure]:
    total = result["total"]
    stand_alone = sum(risk["undiversified"] for risk in result["risks"])
    error = f"{currency}, \N{PLUS-MINUS SIGN} {shown(total['simulation_error'])}"
    figures = [
        Figure("Economic capital", Cell(total["capital"], "amount", name="economic_capital"), error, BY_UNIT),
        Figure("Diversification benefit", Cell(stand_alone - total["capital"], "amount"), "Between risks", BY_RISK),
        Figure("Expected loss", Cell(total["mean"], "amount"), currency, BY_UNIT),
    ]
    if regulatory:
        remark = f"Market risk only, {regulatory['date']}"
        figures.append(Figure("Regulatory capital", Cell(regulatory["own_funds"], "amount"), remark))
    entity_lines = [line for line in result["performance"] if not line["path"]]
    if entity_lines:
        # This is the planned year, unless only the realised one was given.
        line = entity_lines[0]
        remark = f"Hurdle {line['hurdle']:.1%}"
        figures.append(
            Figure(f"RAROC, {line['basis']}", Cell(line["raroc"], "percent"), remark, raroc_title(line["basis"]))
        )
    return figures


def _summary(result: EconomicCapital, currency: str, regulatory: RegulatoryCapital | None) -> Section:
    total = result["total"]
    settings = result["settings"]
    beyond_or_with = "beyond" if settings["expected_loss"] == "exclude" else "with"
    note = (
        f"Economic capital is the {_measure(settings)} of one year's loss, {beyond_or_with} the expected loss. One"
        f" standard error of the simulation is {shown(total['simulation_error'])}. On the same basis:"
        f" VaR {shown(total['var'])}, TVaR {shown(total['tvar'])}, XTVaR {shown(total['xtvar'])}."
    )
    return Section("Summary", [KeyFigures(_key_figures(result, currency, regulatory)), Text(note, is_note=True)])


def _largest_first(risks: list[RiskCapital]) -> list[RiskCapital]:
    return sorted(risks, key=lambda risk: -risk["undiversified"])


def _capital_by_risk(result: EconomicCapital, currency: str) -> Section:
    risks = _largest_first(result["risks"])
    stand_alone = sum(risk["undiversified"] for risk in risks)
    steps = [(risk_label(risk["risk"]), risk["undiversified"]) for risk in risks]
    steps.append(("Diversification", result["total"]["capital"] - stand_alone))
    chart = Bars("From stand-alone risks to economic capital", currency, waterfall(steps, "Economic capital"))
    return Section(BY_RISK, [chart], shown="not in workbook")


def _allocations_by_risk(result: EconomicCapital, currency: str) -> Section:
    rows = [allocation_row(risk_label(risk["risk"]), risk) for risk in _largest_first(result["risks"])]
    rows.append(allocation_row("Unallocated", result["unallocated_by_risk"], "total"))
    table = allocation_table(f"Risk ({currency})", rows)
    return Section("Allocations by risk", [table, allocation_note(result["settings"]["measure"])], "Allocations")


def _unit_row(node: NodeCapital, budget: BudgetUse | None, entity: str) -> Row:
    cells: list[Cell | Value] = [
        node_label(node["path"], entity),
        node["mean"],
        node["undiversified"],
        node["capital"],
        Cell(node["undiversified"] - node["capital"], formula="{alone}-{capital}"),
    ]
    is_over_budget = budget is not None and budget["breached"]
    if budget:
        use = Cell(budget["use"], formula='IF({budget}>0,{capital}/{budget},"")')
        cells += [budget["budget"], use, "Over" if is_over_budget else ""]
    return Row(cells, "marked" if is_over_budget else _role(node), len(node["path"]))


def _capital_by_unit(result: EconomicCapital, entity: str, currency: str) -> Section:
    columns = [
        Column(f"Unit ({currency})"),
        Column("Expected loss", "amount", "mean"),
        Column("Stand-alone", "amount", "alone"),
        Column("Allocated", "amount", "capital"),
        Column("Diversification", "amount", "benefit"),
        Column("Budget", "amount", "budget"),
        Column("Use", "percent"),
        Column("Breach"),
    ]
    budget_of = {tuple(budget["path"]): budget for budget in result["budgets"]}
    rows = [_unit_row(node, budget_of.get(tuple(node["path"])), entity) for node in result["nodes"]]
    note = f"Capital is allocated by {ALLOCATION_LABELS[result['allocation']]}. RAROC and budgets rest on it."
    return Section(BY_UNIT, [Table(columns, rows), Text(note, is_note=True)])


def _allocations_by_unit(result: EconomicCapital, entity: str, currency: str) -> Section:
    rows = []
    for node in result["nodes"]:
        rows.append(allocation_row(node_label(node["path"], entity), node, _role(node), len(node["path"])))
    for level, left_over in enumerate(result["unallocated"], start=1):
        rows.append(allocation_row(f"Unallocated at level {level}", left_over))
    table = allocation_table(f"Unit ({currency})", rows)
    note = allocation_note(result["settings"]["measure"])
    return Section("Allocations by business unit", [table, note], "Allocations")


def economic_sections(
    result: EconomicCapital, entity: str, currency: str, regulatory: RegulatoryCapital | None
) -> list[Section]:
    """Lays the report out: the summary and the charts, then the main tables, then the detail."""
    performance = performance_sections(result["performance"], entity, result["settings"])
    raroc_charts = [section for section in performance if section.shown == "not in workbook"]
    raroc_tables = [section for section in performance if section.shown == "always"]
    other_ratios = [section for section in performance if section.shown == "detail"]
    var_label = f"the {_confidence(result['settings'])} VaR"
    return [
        _summary(result, currency, regulatory),
        _capital_by_risk(result, currency),
        distribution_section(result["histogram"], result["total"]["var"], var_label, currency),
        *raroc_charts,
        _capital_by_unit(result, entity, currency),
        *raroc_tables,
        _allocations_by_risk(result, currency),
        _allocations_by_unit(result, entity, currency),
        *other_ratios,
        correlation_section(result["correlations"]),
    ]


def economic_document(content: EconomicContent, stamp: Stamp) -> Document:
    result = content["result"]
    context = content["context"]
    sections = economic_sections(result, context["entity"]["name"], currency_of(content), context["regulatory"])
    basis = f"One-year {_measure(result['settings'])}"
    return statement_document(content, stamp, "Economic capital", basis, sections, simulation_facts(result["settings"]))


def _raroc_of(node: NodeCapital, use: UseOfCapital) -> float | None:
    """Gives a unit's planned RAROC, or its realised one if it has no plan."""
    for line in use["performance"]:
        if line["path"] == node["path"]:
            return line["raroc"]
    return None


def what_if_section(before: WhatIf, after: WhatIf, title: str, entity: str) -> Section:
    """Sets each unit's capital and RAROC as they are beside what they would be."""
    columns = [
        Column("Unit"),
        Column("Capital now", "amount"),
        Column("Capital after", "amount"),
        Column("Change", "amount"),
        Column("RAROC now", "percent"),
        Column("RAROC after", "percent"),
        Column("Budget after"),
    ]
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
            "Over" if node["path"] in over_budget else "",
        ]
        rows.append(Row(cells, _role(node), len(node["path"])))
    note = (
        "The unit's losses, revenue and costs are scaled in the stored scenarios, and allocated by"
        f" {ALLOCATION_LABELS[after['allocation']]}. No official figure changes."
    )
    if after["unsplit"]:
        units = listed(after["unsplit"])
        note += f" Revenue is given only for the whole of {units}, so RAROC there and above is unknown."
    return Section(title, [Table(columns, rows), Text(note, is_note=True)])
