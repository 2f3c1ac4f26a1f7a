"""The economic capital report."""

from collections.abc import Iterator, Mapping
from typing import Any

from capital.engine.core.findings import listed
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
    waterfall,
)
from reports.documents.formatting import shown
from reports.kinds import Content
from reports.kinds.one_year import sections as yearly
from reports.kinds.sections.allocation import (
    ALLOCATION_LABELS,
    MEASURE_LABELS,
    allocation_note,
    allocation_row,
    allocation_table,
)
from reports.kinds.sections.common import currency_of, statement_document
from reports.kinds.stamp import Stamp

Result = Mapping[str, Any]
BY_RISK, BY_UNIT = "Capital by risk", "Capital by business unit"


def _measure(settings: Result) -> str:
    return f"{settings['confidence'] * 100:g}% {MEASURE_LABELS[settings['measure']]}"


def _summary(result: Result, currency: str, regulatory: Result | None) -> Section:
    total, settings = result["total"], result["settings"]
    alone = sum(risk["undiversified"] for risk in result["risks"])
    covered = "beyond" if settings["expected_loss"] == "exclude" else "with"
    figures = [
        Figure(
            "Economic capital",
            Cell(total["capital"], "amount", name="economic_capital"),
            f"{currency}, \N{PLUS-MINUS SIGN} {shown(total['simulation_error'])}",
            BY_UNIT,
        ),
        Figure("Diversification benefit", Cell(alone - total["capital"], "amount"), "Between risks", BY_RISK),
        Figure("Expected loss", Cell(total["mean"], "amount"), currency, BY_UNIT),
    ]
    if regulatory:
        figures.append(
            Figure(
                "Regulatory capital", Cell(regulatory["own_funds"], "amount"), f"Market risk only, {regulatory['date']}"
            )
        )
    figures += [
        Figure(
            f"RAROC, {line['basis']}",
            Cell(line["raroc"], "percent"),
            f"Hurdle {line['hurdle']:.1%}",
            f"RAROC and EVA, {line['basis']}",
        )
        for line in result["performance"]
        if not line["path"]
    ][:1]
    others = ", ".join(f"{label} {shown(total[name])}" for name, label in MEASURE_LABELS.items())
    note = (
        f"Economic capital is the {_measure(settings)} of one year's loss, {covered} the expected loss. One standard"
        f" error of the simulation is {shown(total['simulation_error'])}. On the same basis: {others}."
    )
    return Section("Summary", [KeyFigures(figures), Text(note, is_note=True)])


def _by_risk(result: Result, currency: str) -> Iterator[Section]:
    risks = sorted(result["risks"], key=lambda risk: -risk["undiversified"])
    steps = [(yearly.risk_label(risk["risk"]), risk["undiversified"]) for risk in risks]
    steps.append(("Diversification", result["total"]["capital"] - sum(amount for _, amount in steps)))
    chart = Bars("From stand-alone risks to economic capital", currency, waterfall(steps, "Economic capital"))
    yield Section(BY_RISK, [chart], shown="not in workbook")
    rows = [allocation_row(yearly.risk_label(risk["risk"]), risk) for risk in risks]
    table = allocation_table(
        f"Risk ({currency})", [*rows, allocation_row("Unallocated", result["unallocated_by_risk"], "total")]
    )
    yield Section("Allocations by risk", [table, allocation_note(result["settings"]["measure"])], "Allocations")


def _by_unit(result: Result, entity: str, currency: str) -> Iterator[Section]:
    budgets = {tuple(row["path"]): row for row in result["budgets"]}
    amounts = {
        "mean": "Expected loss",
        "alone": "Stand-alone",
        "capital": "Allocated",
        "benefit": "Diversification",
        "budget": "Budget",
    }
    columns = [
        Column(f"Unit ({currency})"),
        *(Column(label, "amount", key) for key, label in amounts.items()),
        Column("Use", "percent"),
        Column("Breach"),
    ]
    use, shares = [], []
    for node in result["nodes"]:
        label, budget = yearly.node_label(node["path"], entity), budgets.get(tuple(node["path"]))
        role: Any = "" if node["kind"] == "portfolio" else "total"
        benefit = Cell(node["undiversified"] - node["capital"], formula="{alone}-{capital}")
        cells = [label, node["mean"], node["undiversified"], node["capital"], benefit]
        if budget:
            cells += [
                budget["budget"],
                Cell(budget["use"], formula='IF({budget}>0,{capital}/{budget},"")'),
                "Over" * budget["breached"],
            ]
        use.append(Row(cells, "marked" if budget and budget["breached"] else role, len(node["path"])))
        shares.append(allocation_row(label, node, role, len(node["path"])))
    note = Text(
        f"Capital is allocated by {ALLOCATION_LABELS[result['allocation']]}. RAROC and budgets rest on it.",
        is_note=True,
    )
    yield Section(BY_UNIT, [Table(columns, use), note])
    shares += [
        allocation_row(f"Unallocated at level {level}", left) for level, left in enumerate(result["unallocated"], 1)
    ]
    yield Section(
        "Allocations by business unit",
        [allocation_table(f"Unit ({currency})", shares), allocation_note(result["settings"]["measure"])],
        "Allocations",
    )


def economic_sections(result: Result, entity: str, currency: str, regulatory: Result | None) -> list[Section]:
    (chart, by_risk), (use, by_unit) = _by_risk(result, currency), _by_unit(result, entity, currency)
    performance = list(yearly.performance_sections(result["performance"], entity, result["settings"]))
    level = f"the {result['settings']['confidence'] * 100:g}% VaR"
    return [
        _summary(result, currency, regulatory),
        chart,
        yearly.distribution_section(result["histogram"], result["total"]["var"], level, currency),
        *(each for each in performance if not each.sheet),
        use,
        *(each for each in performance if each.shown == "always"),
        by_risk,
        by_unit,
        *(each for each in performance if each.shown == "detail"),
        yearly.correlation_section(result),
    ]


def what_if_section(before: Result, after: Result, title: str, entity: str) -> Section:
    def rarocs(result: Result) -> dict[tuple[str, ...], float | None]:
        return {tuple(line["path"]): line["raroc"] for line in reversed(result["performance"])}

    columns = [Column("Unit"), *(Column(label, "amount") for label in ("Capital now", "Capital after", "Change"))]
    columns += [Column("RAROC now", "percent"), Column("RAROC after", "percent"), Column("Budget after")]
    breached, both = [row["path"] for row in after["budgets"] if row["breached"]], (rarocs(before), rarocs(after))
    rows = [
        Row(
            [
                yearly.node_label(now["path"], entity),
                now["capital"],
                then["capital"],
                then["capital"] - now["capital"],
                *(each.get(tuple(now["path"])) for each in both),
                "Over" * (now["path"] in breached),
            ],
            "" if now["kind"] == "portfolio" else "total",
            len(now["path"]),
        )
        for now, then in zip(before["nodes"], after["nodes"], strict=True)
    ]
    note = (
        "The unit's losses, revenue and costs are scaled in the stored scenarios, and allocated by"
        f" {ALLOCATION_LABELS[after['allocation']]}. No official figure changes."
    )
    if after["unsplit"]:
        note += (
            f" Revenue is given only for the whole of {listed(after['unsplit'])}, so RAROC there and above is unknown."
        )
    return Section(title, [Table(columns, rows), Text(note, is_note=True)])


def economic_document(content: Content, stamp: Stamp) -> Document:
    result, context = content["result"], content["context"]
    sections = economic_sections(result, context["entity"]["name"], currency_of(content), context["regulatory"])
    basis = f"One-year {_measure(result['settings'])}"
    return statement_document(
        content, stamp, "Economic capital", basis, sections, yearly.simulation_facts(result["settings"])
    )
