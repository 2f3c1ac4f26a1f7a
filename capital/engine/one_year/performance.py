"""RAROC, EVA and the ratios beside them, and risk budgets."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Record
from capital.engine.measures.empirical import value_at_risk
from capital.engine.one_year.input_tables import Path, YearSettings, path_of

BASES = ("planned", "realised")
AMOUNTS = ("revenue", "costs", "expected_loss")
RESULTS = ("income", "raroc", "eva", "sharpe", "sortino", "return_over_var")


def node_named(tree: Tree, unit: str, table: str) -> int:
    """By its path, or a portfolio by its name. `/` is the entity."""
    path = path_of(unit)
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


def _margin(line: Record) -> float:
    return line["revenue"] - line["costs"] - line["expected_loss"]


def _by_node(tree: Tree, rows: list[Record], table: str) -> dict[int, Record]:
    by_node: dict[int, Record] = {}
    for row in rows:
        if (first := by_node.setdefault(node_named(tree, row["unit"], table), row)) is not row:
            raise InputError(f"{table}: '{first['unit']}' and '{row['unit']}' are the same unit. Keep one.")
    return by_node


def _lines(
    tree: Tree, rows: list[Record], basis: str, means: Floats, capital: Floats, settings: YearSettings
) -> dict[int, Record]:
    """Each node's own line, or else the sum of those under it. `lacking` names the units that a sum has no line for."""
    defaults = {"tax": settings.tax, "hurdle": settings.hurdle}
    given = _by_node(tree, [row for row in rows if row["basis"] == basis], "performance")
    lines: dict[int, Record] = {}

    def base_of(rate: str, node: int) -> float:
        own_capital = float(capital[node])
        return own_capital if rate == "hurdle" else _margin(lines[node]) + settings.return_on_capital * own_capital

    for node in reversed(range(len(tree.nodes))):
        children = tree.children.get(node, [])
        if node in given:
            stated = {name: value for name, value in given[node].items() if isinstance(value, int | float)}
            lines[node] = defaults | {"expected_loss": float(means[node]), "lacking": []} | stated
        elif parts := [child for child in children if child in lines]:
            lacking = [child for child in children if child not in lines]
            line = lines[node] = {name: sum(lines[part][name] for part in parts) for name in AMOUNTS}
            line["expected_loss"] += float(means[lacking].sum())
            line["lacking"] = [name for part in parts for name in lines[part]["lacking"]]
            line["lacking"] += ["/".join(tree.nodes[child].path) for child in lacking]
            # The parts' rates are weighted so that income and EVA add up.
            for rate, default in defaults.items():
                excess = sum((lines[part][rate] - default) * base_of(rate, part) for part in parts)
                line[rate] = default + (excess / base_of(rate, node) if base_of(rate, node) else 0.0)
    return lines


def performance(
    tree: Tree, by_node: Floats, capital: Floats, rows: list[Record], settings: YearSettings
) -> Iterator[dict[str, Any]]:
    """A hedging unit has no positive capital, and so an EVA and no RAROC."""
    means = by_node.mean(axis=1)
    for basis in BASES:
        for node, line in sorted(_lines(tree, rows, basis, means, capital, settings).items()):
            own_capital, surprise, margin = float(capital[node]), means[node] - by_node[node], _margin(line)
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


def performance_findings(rows: list[dict[str, Any]]) -> Iterator[Finding]:
    for row in rows:
        if row["lacking"] and not row["path"]:
            message = f"The {row['basis']} RAROC of the entity has the capital, and no revenue or costs, of"
            yield Finding("partial_performance", "info", f"{message} {listed(sorted(row['lacking']))}.")


def scaled_lines(
    tree: Tree, rows: list[Record], means: Floats, node: int, scale: float
) -> tuple[list[Record], set[tuple[str, Path]]]:
    """The lines with a node scaled, and the basis and path of those above it that do not tell its part."""
    path, scaled, unsplit = tree.nodes[node].path, [], set()
    own = {basis: _lines(tree, rows, basis, means, np.zeros(len(means)), YearSettings()).get(node) for basis in BASES}
    for row in rows:
        place, part = tree.nodes[node_named(tree, row["unit"], "performance")].path, dict[str, Any]()
        if place[: len(path)] == path:
            part = row
        elif path[: len(place)] == place:
            part = own[row["basis"]] or {"expected_loss": float(means[node]), "lacking": [path]}
            if part["lacking"] and scale != 1:
                unsplit.add((row["basis"], place))
        stated = (name for name in AMOUNTS if row.get(name) is not None)
        scaled.append(row | {name: row[name] + (scale - 1) * part.get(name, 0) for name in stated})
    return scaled, unsplit


def budgets(tree: Tree, capital: Floats, rows: list[Record]) -> list[dict[str, Any]]:
    nodes = sorted((node, row["amount"]) for node, row in _by_node(tree, rows, "budgets").items())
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
