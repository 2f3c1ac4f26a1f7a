"""RAROC, EVA and the ratios beside them, and risk budgets."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from capital.engine.arrays import Floats
from capital.engine.errors import InputError
from capital.engine.measures.empirical import value_at_risk
from capital.engine.records import Record
from capital.engine.tree import Tree
from capital.engine.year.layouts import YearSettings


def node_named(tree: Tree, unit: str, table: str) -> int:
    """By its path, or a portfolio by its name. `/` is the entity."""
    path = tuple(part.strip() for part in unit.split("/") if part.strip())
    rows = [row for row, node in enumerate(tree.nodes) if node.path == path]
    rows = rows or [row for row, node in enumerate(tree.nodes) if node.kind == "portfolio" and node.path[-1] == unit]
    if len(rows) != 1:
        raise InputError(
            f"{table}: '{unit}' is not one unit with simulated losses. Give its path, such as"
            f" {'/'.join(tree.nodes[-1].path)}."
        )
    return rows[0]


def _ratio(amount: float, base: float) -> float | None:
    return amount / base if base > 0 else None


def _lines(tree: Tree, rows: list[Record], means: Floats, settings: YearSettings) -> dict[int, dict[str, float]]:
    """Each node's own line, or else the sum of those under it."""
    defaults = {"tax": settings.tax, "hurdle": settings.hurdle}
    given = {node_named(tree, row["unit"], "performance"): row for row in rows}
    lines: dict[int, dict[str, float]] = {}
    for node in reversed(range(len(tree.nodes))):
        children = tree.children.get(node, [])
        if node in given:
            stated = {name: value for name, value in given[node].items() if isinstance(value, int | float)}
            lines[node] = defaults | {"expected_loss": float(means[node])} | stated
        elif parts := [lines[child] for child in children if child in lines]:
            lines[node] = defaults | {
                name: sum(part[name] for part in parts) for name in ("revenue", "costs", "expected_loss")
            }
            lines[node]["expected_loss"] += float(sum(means[child] for child in children if child not in lines))
    return lines


def performance(
    tree: Tree, by_node: Floats, capital: Floats, rows: list[Record], settings: YearSettings
) -> Iterator[dict[str, Any]]:
    """A hedging unit has no positive capital, and so an EVA and no RAROC."""
    means = by_node.mean(axis=1)
    for basis in ("planned", "realised"):
        for node, line in sorted(_lines(tree, [row for row in rows if row["basis"] == basis], means, settings).items()):
            own_capital, surprise = float(capital[node]), means[node] - by_node[node]
            margin = line["revenue"] - line["costs"] - line["expected_loss"]
            income = (margin + settings.return_on_capital * own_capital) * (1 - line["tax"])
            yield line | {
                "path": list(tree.nodes[node].path),
                "basis": basis,
                "capital": own_capital,
                "income": income,
                "raroc": _ratio(income, own_capital),
                "eva": income - line["hurdle"] * own_capital,
                "sharpe": _ratio(margin, float(surprise.std())),
                "sortino": _ratio(margin, math.sqrt(np.mean(np.minimum(margin + surprise, 0) ** 2))),
                "return_over_var": _ratio(margin, float(value_at_risk(surprise, settings.confidence, "loss_cdf"))),
            }


def budgets(tree: Tree, capital: Floats, rows: list[Record]) -> list[dict[str, Any]]:
    nodes = sorted((node_named(tree, row["unit"], "budgets"), row["amount"]) for row in rows)
    return [
        {
            "path": list(tree.nodes[node].path),
            "budget": amount,
            "capital": used,
            "use": _ratio(used, amount),
            "breached": used > amount,
        }
        for node, amount in nodes
        for used in [float(capital[node])]
    ]
