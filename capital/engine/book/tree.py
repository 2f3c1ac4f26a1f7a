"""The tree of business units. A node's P&L is the sum of its portfolios'."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from capital.engine.core.arrays import Floats, number_or_none


@dataclass(frozen=True)
class Node:
    path: tuple[str, ...]
    kind: Literal["entity", "unit", "portfolio"]


class Tree:
    """The entity first, then each unit followed by what it contains."""

    def __init__(self, placed: Iterable[tuple[str, tuple[str, ...]]]) -> None:
        """From each portfolio's name and the path of its unit."""
        units = list(placed)
        members: dict[Node, list[int]] = {}
        for place, (portfolio, unit) in enumerate(units):
            above = [Node(unit[:depth], "unit" if depth else "entity") for depth in range(len(unit) + 1)]
            for node in (*above, Node((*unit, portfolio), "portfolio")):
                members.setdefault(node, []).append(place)
        self.nodes = sorted(members, key=lambda node: (node.path, node.kind))
        self._members = [members[node] for node in self.nodes]
        self.names = [node.path[-1] if node.path else "the total" for node in self.nodes]
        self.portfolio_rows = [self.nodes.index(Node((*unit, name), "portfolio")) for name, unit in units]
        parents = {node.path: row for row, node in enumerate(self.nodes) if node.kind != "portfolio"}
        self.children: dict[int, list[int]] = {}
        for row, node in enumerate(self.nodes[1:], 1):
            self.children.setdefault(parents[node.path[:-1]], []).append(row)

    def rows(self, **columns: Floats | None) -> list[dict[str, Any]]:
        """The nodes as JSON, each with its figure from every column."""
        return [
            {"path": list(node.path), "kind": node.kind}
            | {name: None if column is None else number_or_none(column[row]) for name, column in columns.items()}
            for row, node in enumerate(self.nodes)
        ]

    def sum(self, by_portfolio: Floats) -> Floats:
        """One row for each node, from one for each portfolio in the order first given."""
        return np.array([by_portfolio[members].sum(axis=0) for members in self._members])
