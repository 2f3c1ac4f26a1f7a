"""A day's result, decoded. Its contents never change, so the last few stay in memory."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Floats, Ints, number_or_none
from capital.engine.core.encoding import decode_arrays
from capital.engine.risk.position_risk import PositionRisk
from capital.governance import blobs
from capital.runs.models import DayResult
from capital.runs.pinning import pinned_book

Node = dict[str, Any]


@lru_cache(maxsize=2)
def _by_contribution(digest: str) -> PositionRisk:
    risk = PositionRisk.decode(blobs.read(digest))
    order = np.argsort(-np.abs(risk.positions["var"]), stable=True)
    return PositionRisk({name: column[order] for name, column in risk.positions.items()}, risk.factors)


class Stored:
    def __init__(self, result: DayResult) -> None:
        self.result = result

    @cached_property
    def details(self) -> dict[str, Any]:
        return blobs.read_json(self.result.details_id)

    @cached_property
    def vectors(self) -> dict[str, np.ndarray]:
        return decode_arrays(blobs.read(self.result.vectors_id))

    @property
    def book(self) -> Book:
        return pinned_book(self.result.book_id)

    @cached_property
    def risk(self) -> PositionRisk | None:
        """With the largest contribution to VaR first."""
        return _by_contribution(self.result.by_position.content_id) if hasattr(self.result, "by_position") else None

    def portfolio(self, name: str) -> Node | None:
        nodes = self.details["nodes"]
        return next((node for node in nodes if node["kind"] == "portfolio" and node["path"][-1] == name), None)

    def unit(self, path: str) -> Node | None:
        """The entity has the empty path."""
        nodes = self.details["nodes"]
        return next((node for node in nodes if node["kind"] != "portfolio" and "/".join(node["path"]) == path), None)

    def below(self, node: Node) -> list[Node]:
        depth = len(node["path"])
        within = (
            each for each in self.details["nodes"] if each["path"][:depth] == node["path"] and len(each["path"]) > depth
        )
        return [] if node["kind"] == "portfolio" else list(within)

    def portfolios(self, node: Node) -> list[str]:
        return [each["path"][-1] for each in (node, *self.below(node)) if each["kind"] == "portfolio"]

    def pnl(self, node: Node, window: str) -> Floats:
        return self.vectors[f"{window}_pnl"][np.isin(self.vectors["portfolios"], self.portfolios(node))].sum(axis=0)

    def rows(self, node: Node, search: str = "") -> Ints:
        if self.risk is None:
            return np.zeros(0, np.int64)
        columns = self.risk.positions
        rows = (
            np.flatnonzero(np.isin(columns["portfolio"], self.portfolios(node)))
            if node["path"]
            else np.arange(len(columns["id"]))
        )
        return rows[np.strings.find(columns["id"][rows], search) >= 0] if search else rows

    def position(self, row: int) -> dict[str, Any]:
        columns = self.risk.positions if self.risk else {}
        return {
            name: str(column[row]) if column.dtype.kind == "U" else number_or_none(column[row])
            for name, column in columns.items()
        }
