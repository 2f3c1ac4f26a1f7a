"""The page of the entity, of a unit or of a portfolio."""

from collections.abc import Mapping
from typing import Any

from capital.engine.risk.daily import NodeRisk
from capital.engine.risk.position_risk import PositionRisk
from capital.engine.risk.study_schema import SensitivityRow
from capital.engine.scenarios.risk_classes import MAIN_CLASSES
from reports.documents.blocks import Bars, Cell, Column, Figure, KeyFigures, Row, Section, Table, Text, waterfall
from reports.kinds.sections import risk_views
from reports.selectors.stored_day import StoredDay
from reports.web.desk.drilldown.layout import Layout
from reports.web.desk.drilldown.links import name_at, node_cell, trail_above
from reports.web.desk.drilldown.tail import distribution, worst_scenarios

TREE_COLUMNS = {
    "value": "Market value",
    "var_10d": "VaR",
    "es_10d": "ES 97.5%",
    "stressed_var_10d": "Stressed VaR",
    **risk_views.SHARES,
}
"""Their labels, by the name of the node's figure."""


def _key_figures(node: NodeRisk, currency: str) -> KeyFigures:
    # The entity's contribution to its own VaR would only repeat the VaR.
    contribution = None if node["kind"] == "entity" else node["var_contribution"]
    figures = [
        Figure("VaR, 10 days", Cell(node["var_10d"], "amount"), f"{node['var_1d']:,.0f} over one day"),
        Figure("ES 97.5%, 10 days", Cell(node["es_10d"], "amount"), currency),
        Figure("Stressed VaR, 10 days", Cell(node["stressed_var_10d"], "amount"), currency),
        Figure("Contribution to VaR", Cell(contribution, "amount"), "Its share of the entity's"),
        Figure("Market value", Cell(node["value"], "amount"), currency),
    ]
    return KeyFigures([figure for figure in figures if figure.cell.value is not None])


def _tree(stored: StoredDay, parent: NodeRisk) -> Section:
    columns = [Column(f"Ten days ({stored.currency})")]
    columns += [Column(label, "amount") for label in TREE_COLUMNS.values()]
    rows = []
    for node in stored.below(parent):
        figures: Mapping[str, Any] = node
        cells = [node_cell(stored, node), *(figures.get(name) for name in TREE_COLUMNS)]
        indent = len(node["path"]) - len(parent["path"]) - 1
        rows.append(Row(cells, "" if node["kind"] == "portfolio" else "total", indent))
    return Section("Units and portfolios", [Table(columns, rows), Text(risk_views.SHARES_NOTE, is_note=True)])


def _risk_classes(stored: StoredDay) -> list[Section]:
    """The entity's VaR by risk class. There is nothing to show if the classes cannot be told apart."""
    figures = stored.result.figures
    if not figures.classes:
        return []
    shares = []
    for name, label in MAIN_CLASSES.items():
        if name in figures.classes:
            shares.append((label, figures.classes[name]["var_contribution"] or 0.0))
    shares.append(("Classes moving together", figures.var_10d - sum(amount for _, amount in shares)))
    bars = Bars("Contributions by risk class", stored.currency, waterfall(shares, "VaR, 10 days"))
    alone = risk_views.class_table(figures.classes, stored.currency)
    return [Section(bars.title, [bars]), Section("Each risk class alone, ten days", [alone])]


def _sensitivities(risk: PositionRisk, currency: str) -> Section:
    columns = risk.factors
    sensitivities = []
    for factor, measure, amount in zip(columns["factor"], columns["measure"], columns["amount"], strict=True):
        sensitivities.append(SensitivityRow(factor=factor, measure=measure, amount=amount))
    table = risk_views.sensitivity_table(sensitivities, currency)
    note = Text(risk_views.SENSITIVITY_NOTE, is_note=True)
    return Section("The entity's sensitivities, by factor", [table, note], shown="detail")


def node_layout(stored: StoredDay, node: NodeRisk) -> Layout:
    """The node's figures, what is under it, and its tail. The entity also has risk classes and sensitivities."""
    pnl_by_window = {window: stored.pnl(node, window) for window in stored.windows}
    halves = [
        distribution(pnl_by_window["window"], node["var_1d"], stored.currency),
        worst_scenarios(stored, node, pnl_by_window),
    ]
    closing = []
    if node["kind"] == "entity":
        halves += _risk_classes(stored)
        if stored.risk:
            closing.append(_sensitivities(stored.risk, stored.currency))
    return Layout(
        trail=trail_above(stored, node),
        title=name_at(stored, node["path"]),
        figures=_key_figures(node, stored.currency),
        wide=[_tree(stored, node)] if stored.below(node) else [],
        halves=halves,
        closing=closing,
    )
