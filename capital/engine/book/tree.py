"""The tree of business units. A node's P&L is the sum of its portfolios'."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from capital.engine.core.arrays import Floats, number_or_none


@dataclass(frozen=True)
class Node:
    """The entity, a business unit or a portfolio. The entity's path is empty."""

    path: tuple[str, ...]
    kind: Literal["entity", "unit", "portfolio"]


def _nodes_containing(portfolio: str, unit: tuple[str, ...]) -> list[Node]:
    """The entity, each unit on the way down, and last the portfolio itself."""
    nodes = [Node((), "entity")]
    for depth in range(1, len(unit) + 1):
        nodes.append(Node(unit[:depth], "unit"))
    nodes.append(Node((*unit, portfolio), "portfolio"))
    return nodes


def _children(nodes: list[Node]) -> dict[int, list[int]]:
    row_of_parent = {node.path: row for row, node in enumerate(nodes) if node.kind != "portfolio"}
    children: dict[int, list[int]] = {}
    for row, node in enumerate(nodes):
        if node.kind != "entity":
            children.setdefault(row_of_parent[node.path[:-1]], []).append(row)
    return children


class Tree:
    """The nodes in rows: the entity first, then each unit followed by what it contains."""

    def __init__(self, placed: Iterable[tuple[str, tuple[str, ...]]]) -> None:
        """Builds the tree from each portfolio's name and the path of its unit."""
        members: dict[Node, list[int]] = {}
        portfolio_nodes = []
        for place, (portfolio, unit) in enumerate(placed):
            containing = _nodes_containing(portfolio, unit)
            for node in containing:
                members.setdefault(node, []).append(place)
            portfolio_nodes.append(containing[-1])

        self.nodes = sorted(members, key=lambda node: (node.path, node.kind))
        self.names = [node.path[-1] if node.path else "the total" for node in self.nodes]
        self.portfolio_rows = [self.nodes.index(node) for node in portfolio_nodes]
        """Each portfolio's row, in the order in which the portfolios were given."""
        self.children = _children(self.nodes)
        """The rows directly below each row that has any."""
        self._members = [members[node] for node in self.nodes]

    def rows(self, **columns: Floats | None) -> list[dict[str, Any]]:
        """The nodes as JSON: `path`, `kind`, and a figure from each column. A column has the shape (nodes,)."""
        rows = []
        for row, node in enumerate(self.nodes):
            figures: dict[str, Any] = {"path": list(node.path), "kind": node.kind}
            for name, column in columns.items():
                figures[name] = None if column is None else number_or_none(column[row])
            rows.append(figures)
        return rows

    def sum(self, by_portfolio: Floats) -> Floats:
        """One row for each node, from one for each portfolio in the order in which they were given."""
        return np.array([by_portfolio[members].sum(axis=0) for members in self._members])
