"""The sections of the drill-down: from the entity to a position, and from the tail to a scenario."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse

from capital.engine.book.positions import COLUMNS
from capital.engine.book.snapshots import POSITIONS
from capital.engine.core.arrays import Floats
from capital.engine.risk.explain.scenario import factor_moves
from capital.engine.risk.explain.trades import trade_of, vector_of
from capital.engine.scenarios.risk_classes import MAIN_CLASSES
from reports.documents.blocks import (
    Bar,
    Bars,
    Cell,
    Chart,
    Column,
    Figure,
    KeyFigures,
    Plot,
    Row,
    Section,
    Table,
    Text,
    facts,
    waterfall,
)
from reports.kinds.sections import risk_views
from reports.selectors.stored_day import Node, Stored

WINDOW_LABELS = {"window": "VaR window", "stress_window": "stress window"}
WORST_SHOWN, FACTORS_SHOWN, BINS = 7, 25, 41


def link(stored: Stored, page: str, *arguments: object, **query: str) -> str:
    address, given = reverse(page, args=[stored.result.pk, *arguments]), {k: v for k, v in query.items() if v}
    return f"{address}?{urlencode(given)}" if given else address


def query_of(node: Node) -> dict[str, str]:
    """It says which is a portfolio, since a unit may have the same name."""
    return {"portfolio": node["path"][-1]} if node["kind"] == "portfolio" else {"node": "/".join(node["path"])}


def node_cell(stored: Stored, node: Node, page: str = "result", *arguments: object) -> Cell:
    label = node["path"][-1] if node["path"] else stored.result.entity.name
    return Cell(label, link=link(stored, page, *arguments, **query_of(node)))


def trail(stored: Stored, node: Node) -> list[Cell]:
    above = [{"path": node["path"][:depth], "kind": "unit"} for depth in range(len(node["path"]))]
    return [node_cell(stored, each) for each in (*above, node)]


def _key_figures(node: Node, currency: str) -> KeyFigures:
    remarks = {
        "var_10d": ("VaR, 10 days", f"{node['var_1d']:,.0f} over one day"),
        "es_10d": ("ES 97.5%, 10 days", currency),
        "stressed_var_10d": ("Stressed VaR, 10 days", currency),
        "var_contribution": ("Contribution to VaR", "Its share of the entity's"),
        "value": ("Market value", currency),
    }
    shown = (name for name in remarks if node[name] is not None and (node["path"] or name != "var_contribution"))
    return KeyFigures([Figure(remarks[name][0], Cell(node[name], "amount"), remarks[name][1]) for name in shown])


def _tree(stored: Stored, node: Node, currency: str) -> Section:
    measures = {
        "value": "Market value",
        "var_10d": "VaR",
        "es_10d": "ES 97.5%",
        "stressed_var_10d": "Stressed VaR",
    } | risk_views.SHARES
    rows = [
        Row(
            [node_cell(stored, each), *map(each.get, measures)],
            "" if each["kind"] == "portfolio" else "total",
            len(each["path"]) - len(node["path"]) - 1,
        )
        for each in stored.below(node)
    ]
    table = Table([Column(f"Ten days ({currency})"), *(Column(label, "amount") for label in measures.values())], rows)
    return Section("Units and portfolios", [table, Text(risk_views.SHARES_NOTE, is_note=True)])


def distribution(pnl: Floats, var: float | None, currency: str) -> Section:
    # A bin's edge is at the VaR, so that no bar holds scenarios from both sides of it.
    width, origin = float(np.ptp(pnl)) / BINS or 1.0, -(var or 0.0)
    places = np.floor((pnl - origin) / width).astype(int)
    counts = np.bincount(places - places.min()).tolist()
    bins = [(origin + width * (place + 0.5), count) for place, count in enumerate(counts, int(places.min()))]
    edge = -np.inf if var is None else origin
    plots = [Plot("Scenarios", "bars", [count if count and middle >= edge else None for middle, count in bins])]
    plots += [
        Plot("Beyond one-day VaR", "tail", [count if count and middle < edge else None for middle, count in bins])
    ] * (var is not None)
    chart = Chart(
        "Distribution of one-day P&L", "Days", [middle for middle, _ in bins], plots, across=f"P&L in {currency}"
    )
    return Section(chart.title, [chart])


def _worst(stored: Stored, pnls: dict[str, Floats], node: Node, currency: str) -> Section:
    columns, cells = [], []
    for window, pnl in pnls.items():
        worst = np.argsort(pnl, stable=True)[:WORST_SHOWN]
        days = stored.vectors[f"{window}_days"][worst].tolist()
        columns += [Column(f"In the {WINDOW_LABELS[window]}", "date"), Column(f"P&L ({currency})", "amount")]
        cells += [
            [Cell(day, link=link(stored, "scenario", day, **query_of(node))) for day in days],
            pnl[worst].tolist(),
        ]
    return Section("The worst scenarios", [Table(columns, [Row(row) for row in zip(*cells, strict=False)])])


def _windows(stored: Stored) -> list[str]:
    return [window for window in WINDOW_LABELS if f"{window}_days" in stored.vectors]


def _classes(classes: dict[str, Any], total: float, currency: str) -> Iterator[Section]:
    shares = [
        (label, classes[name]["var_contribution"] or 0.0) for name, label in MAIN_CLASSES.items() if name in classes
    ]
    shares.append(("Classes moving together", total - sum(amount for _, amount in shares)))
    yield Section(
        "Contributions by risk class",
        [Bars("Contributions by risk class", currency, waterfall(shares, "VaR, 10 days"))],
    )
    yield Section("Each risk class alone, ten days", [risk_views.class_table(classes, currency)])


def node_sections(stored: Stored, node: Node) -> dict[str, Any]:
    currency, classes = stored.result.entity.currency, stored.result.summary["classes"]
    pnls = {window: stored.pnl(node, window) for window in _windows(stored)}
    halves = [
        distribution(pnls["window"], node["var_1d"], currency),
        _worst(stored, pnls, node, currency),
    ]
    return {
        "figures": _key_figures(node, currency),
        "sections": [_tree(stored, node, currency)] if stored.below(node) else [],
        "halves": [*halves, *(_classes(classes, node["var_10d"], currency) if classes and not node["path"] else ())],
    }


def position_table(stored: Stored, rows: Iterable[int]) -> Table:
    positions = [stored.position(row) for row in rows]
    table = risk_views.position_table(positions)
    links = (link(stored, "position", portfolio=each["portfolio"], id=each["id"]) for each in positions)
    return replace(
        table,
        rows=[
            Row([Cell(each["id"], link=to), *row.cells[1:]])
            for each, to, row in zip(positions, links, table.rows, strict=True)
        ],
    )


def sensitivity_section(stored: Stored) -> Section:
    columns = stored.risk.factors if stored.risk else {}
    factors = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    table = risk_views.sensitivity_table(factors, stored.result.entity.currency)
    return Section(
        "The entity's sensitivities, by factor",
        [table, Text(risk_views.SENSITIVITY_NOTE, is_note=True)],
        shown="detail",
    )


def position_sections(stored: Stored, node: Node, trade: str) -> dict[str, Any]:
    day, currency = stored.result.day, stored.result.entity.currency
    snapshot = trade_of(stored.book, day, node["path"][-1], trade)
    pnls = {
        window: vector_of(stored.book, day, [snapshot], stored.vectors[f"{window}_days"]) for window in _windows(stored)
    }
    rows = [row for row in stored.rows(node, trade).tolist() if stored.position(row)["id"] == trade]
    sections = [
        Section("Value, contributions and sensitivities", [risk_views.position_table(map(stored.position, rows))])
    ] * bool(rows)
    if snapshot.kind == POSITIONS:
        positions = snapshot.content()
        terms = [
            (name.replace("_", " ").capitalize(), ", ".join(dict.fromkeys(positions.cells(name))))
            for name in COLUMNS
            if name in positions.columns
        ]
        sections.append(Section(f"Terms, from the snapshot of {snapshot.day}", [facts(*terms)]))
    return {
        "sections": sections,
        "halves": [
            distribution(pnls["window"], None, currency),
            _worst(stored, pnls, node, currency),
        ],
    }


def scenario_sections(stored: Stored, node: Node, day: date) -> dict[str, Any] | None:
    """None for a day that is no scenario of the result."""
    window = next((name for name in _windows(stored) if np.datetime64(day) in stored.vectors[f"{name}_days"]), None)
    if window is None:
        return None
    place, currency = (
        int(np.searchsorted(stored.vectors[f"{window}_days"], np.datetime64(day))),
        stored.result.entity.currency,
    )
    pnl, total = stored.pnl(node, window), float(stored.vectors[f"{window}_pnl"][:, place].sum())
    figures = [
        Figure(
            "P&L on the portfolio" if node["kind"] == "portfolio" else "P&L on these positions",
            Cell(float(pnl[place]), "amount"),
            currency,
        ),
        Figure(
            "Rank from the worst",
            Cell(int((pnl < pnl[place]).sum()) + 1, "count"),
            f"Of {len(pnl)} in the {WINDOW_LABELS[window]}",
        ),
    ]
    moves = factor_moves(stored.book, day, stored.vectors, stored.risk.factors if stored.risk else None)[:FACTORS_SHOWN]
    rows = [
        Row(
            [
                each["factor"],
                each["before"],
                each["after"],
                each["return"] if each["return"] is not None else Cell(each["after"] - each["before"], "number"),
                each["effect"],
            ]
        )
        for each in moves
    ]
    rows += (
        [
            Row(
                [
                    "Other factors, and what sensitivities miss",
                    None,
                    None,
                    None,
                    total - sum(each["effect"] for each in moves),
                ]
            )
        ]
        if stored.risk
        else []
    )
    columns = [
        Column("Factor"),
        Column("Day before", "number"),
        Column("That day", "number"),
        Column("Move", "percent"),
        Column(f"Effect on the entity ({currency})", "amount"),
    ]
    note = Text(
        "Levels and differences are in each factor's own unit. An effect is the entity's sensitivity times the move.",
        is_note=True,
    )
    table = Table(columns, [*rows, Row(["The entity's P&L", None, None, None, total], "total")])
    children = [each for each in stored.below(node) if len(each["path"]) == len(node["path"]) + 1]
    parts = sorted(((float(stored.pnl(each, window)[place]), each) for each in children), key=lambda part: part[0])
    by_unit = Table(
        [Column("Unit or portfolio"), Column(f"P&L ({currency})", "amount")],
        [Row([node_cell(stored, each, "scenario", day), amount]) for amount, each in parts],
    )
    effects = [
        Bar(each["factor"], each["effect"], role="fall" if each["effect"] < 0 else "part")
        for each in moves[:8]
        if each["effect"]
    ]
    halves = [Section("Who gains and loses", [by_unit])] * bool(parts) + [
        Section("The largest effects on the entity", [Bars("The largest effects", currency, effects)])
    ] * bool(effects)
    return {"figures": KeyFigures(figures), "halves": halves, "later": [Section("The factor moves", [table, note])]}
