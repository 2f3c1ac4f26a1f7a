"""The look ahead."""

from typing import Any

from reports.documents.blocks import Cell, Chart, Column, Figure, KeyFigures, Plot, Row, Section, Table, Text
from reports.kinds.sections.common import day_of
from reports.web.desk.outlook import Outlook


def outlook_blocks(outlook: Outlook, currency: str) -> dict[str, Any]:
    rules, count = outlook.rules, outlook.count_on(outlook.day)
    path, now = dict(outlook.path()), outlook.capital(0, count)
    rises_at = next(
        (more for more in range(1, len(rules.addends)) if rules.addend(count + more) > rules.addend(count)), None
    )
    figures = [
        Figure("Own funds requirement now", Cell(now, "amount"), currency),
        Figure(
            f"In {rules.average_days} days",
            Cell(list(path.values())[rules.average_days], "amount"),
            "If today's risk stays",
        ),
        Figure(
            "One more exception would cost",
            Cell(outlook.cost_of(1), "amount"),
            "At the next quarter's end" if rules.quarterly_factor else f"Zone {rules.zone(count + 1)} at {count + 1}",
        ),
    ]
    if rises_at and rises_at > 1 and not rules.quarterly_factor:
        figures.append(
            Figure(
                f"{rises_at} more would cost",
                Cell(outlook.cost_of(rises_at), "amount"),
                f"The factor rises at {count + rises_at}",
            )
        )
    plots = [Plot("With no further exception", "line", list(path.values()))]
    if (worse := [amount for _, amount in outlook.path(1)]) != list(path.values()):
        plots.append(Plot("With one more tomorrow", "dashed", worse))
    note = "VaR and stressed VaR stay at today's figures, and so do supplied charges and adjustments."
    chart = Chart("The requirement if today's risk stays", currency, list(path), plots)
    columns = [
        Column("Exception of", "date"),
        Column("P&L series"),
        Column("No longer counts from", "date"),
        Column("Count then", "count"),
        Column("Addend then", "factor"),
        Column(f"Requirement then ({currency})", "amount"),
    ]
    rows = [
        Row(
            [
                day_of(each["date"]),
                each["series"].capitalize(),
                leaves,
                outlook.count_on(leaves),
                rules.addend(outlook.count_on(leaves)),
                path[leaves],
            ]
        )
        for leaves, each in outlook.leaving
    ]
    leaving = Table(columns, rows) if rows else Text("The window holds no exception.")
    sections = [
        Section(chart.title, [chart, Text(note, is_note=True)]),
        Section(f"When each exception leaves the {rules.backtest_days}-day window", [leaving]),
    ]
    return {"figures": KeyFigures(figures), "sections": sections}
