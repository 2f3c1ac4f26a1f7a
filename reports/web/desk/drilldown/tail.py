"""The distribution of a P&L vector, and its worst scenarios."""

from collections.abc import Mapping

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.risk.daily import NodeRisk
from reports.documents.blocks import Cell, Chart, Column, Plot, Row, Section, Table
from reports.selectors.stored_day import StoredDay, WindowName
from reports.web.desk.drilldown.links import scenario_link

WINDOW_LABELS: dict[WindowName, str] = {"window": "VaR window", "stress_window": "stress window"}
WORST_SHOWN = 7
BINS = 41


def distribution(pnl: Floats, var: float | None, currency: str) -> Section:
    """A histogram of one-day P&L. Given a VaR, it marks the losses beyond it."""
    width = float(np.ptp(pnl)) / BINS or 1.0
    # A bin's edge is at the VaR, so that no bar holds scenarios from both sides of it.
    origin = -(var or 0.0)
    bin_numbers = np.floor((pnl - origin) / width).astype(int)
    lowest = int(bin_numbers.min())

    middles = []
    within: list[float | None] = []
    beyond: list[float | None] = []
    for number, count in enumerate(np.bincount(bin_numbers - lowest).tolist(), start=lowest):
        middles.append(origin + width * (number + 0.5))
        is_beyond = var is not None and number < 0
        within.append(count if count and not is_beyond else None)
        beyond.append(count if count and is_beyond else None)

    plots = [Plot("Scenarios", "bars", within)]
    if var is not None:
        plots.append(Plot("Beyond one-day VaR", "tail", beyond))
    chart = Chart("Distribution of one-day P&L", "Days", middles, plots, across=f"P&L in {currency}")
    return Section(chart.title, [chart])


def worst_scenarios(stored: StoredDay, node: NodeRisk, pnl_by_window: Mapping[WindowName, Floats]) -> Section:
    """The worst days of each window, side by side. Each links to its scenario's page for the node."""
    columns = []
    cells_by_column = []
    for window, pnl in pnl_by_window.items():
        worst = np.argsort(pnl, stable=True)[:WORST_SHOWN]
        days = stored.scenario_days(window)[worst].tolist()
        columns.append(Column(f"In the {WINDOW_LABELS[window]}", "date"))
        cells_by_column.append([Cell(day, link=scenario_link(stored, node, day)) for day in days])
        columns.append(Column(f"P&L ({stored.currency})", "amount"))
        cells_by_column.append([Cell(amount) for amount in pnl[worst].tolist()])
    rows = [Row(cells) for cells in zip(*cells_by_column, strict=False)]
    return Section("The worst scenarios", [Table(columns, rows)])
