"""The links between the pages of the drill-down."""

from collections.abc import Mapping
from datetime import date
from urllib.parse import urlencode

from django.urls import reverse

from capital.engine.risk.daily import NodeRisk
from reports.documents.blocks import Cell
from reports.selectors.stored_day import StoredDay


def _with_query(address: str, query: Mapping[str, str]) -> str:
    filled = {name: value for name, value in query.items() if value}
    return f"{address}?{urlencode(filled)}" if filled else address


def _unit_query(path: list[str]) -> dict[str, str]:
    return {"node": "/".join(path)}


def query_of(node: NodeRisk) -> dict[str, str]:
    """How an address names the node. It says which is a portfolio, since a unit may have the same name."""
    if node["kind"] == "portfolio":
        return {"portfolio": node["path"][-1]}
    return _unit_query(node["path"])


def name_at(stored: StoredDay, path: list[str]) -> str:
    """The name of the node with this path."""
    return path[-1] if path else stored.result.entity.name


def position_link(stored: StoredDay, portfolio: str, trade: str) -> str:
    return _with_query(reverse("position", args=[stored.result.pk]), {"portfolio": portfolio, "id": trade})


def scenario_link(stored: StoredDay, node: NodeRisk, day: date) -> str:
    return _with_query(reverse("scenario", args=[stored.result.pk, day]), query_of(node))


def node_cell(stored: StoredDay, node: NodeRisk) -> Cell:
    """The node's name, as a link to its page."""
    return Cell(name_at(stored, node["path"]), link=_with_query(stored.result.get_absolute_url(), query_of(node)))


def trail_above(stored: StoredDay, node: NodeRisk) -> list[Cell]:
    """Links to the entity and to each unit above the node."""
    trail = []
    for depth in range(len(node["path"])):
        path = node["path"][:depth]
        link = _with_query(stored.result.get_absolute_url(), _unit_query(path))
        trail.append(Cell(name_at(stored, path), link=link))
    return trail


def trail_to(stored: StoredDay, node: NodeRisk) -> list[Cell]:
    """Links to all that is above the node, and to the node itself."""
    return [*trail_above(stored, node), node_cell(stored, node)]
