"""A day's result, decoded: its tree of nodes, its P&L vectors and its positions."""

from datetime import date
from functools import cached_property, lru_cache
from typing import Literal, cast

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Floats, Ints, number_or_none
from capital.engine.core.encoding import decode_arrays
from capital.engine.risk.daily import DayDetails, NodeRisk
from capital.engine.risk.position_risk import PositionRisk
from capital.engine.risk.study_schema import PositionRow
from capital.governance import blobs
from capital.runs.models import DayResult
from capital.runs.pinning import pinned_book

WindowName = Literal["window", "stress_window"]
WINDOW_NAMES: tuple[WindowName, ...] = ("window", "stress_window")


# Decoding a large book's positions is slow and they never change, so the last two stay in memory.
@lru_cache(maxsize=2)
def _by_contribution(digest: str) -> PositionRisk:
    risk = PositionRisk.decode(blobs.read(digest))
    order = np.argsort(-np.abs(risk.positions["var"]), stable=True)
    return PositionRisk({name: column[order] for name, column in risk.positions.items()}, risk.factors)


class StoredDay:
    """Reads the parts of a day's result as they are asked for. A day without VaR has no nodes and no windows."""

    def __init__(self, result: DayResult) -> None:
        self.result = result

    @cached_property
    def details(self) -> DayDetails:
        return blobs.read_json(self.result.details_id)

    @cached_property
    def vectors(self) -> dict[str, np.ndarray]:
        """The portfolios' P&L in each scenario of the windows, and the labels of those arrays."""
        return decode_arrays(blobs.read(self.result.vectors_id))

    @property
    def book(self) -> Book:
        """The inputs as they were when the day was measured."""
        return pinned_book(self.result.book_id)

    @property
    def currency(self) -> str:
        return self.result.entity.currency

    @cached_property
    def risk(self) -> PositionRisk | None:
        """The positions, with the largest contribution to VaR first. Only days with a statement have them."""
        if not hasattr(self.result, "by_position"):
            return None
        return _by_contribution(self.result.by_position.content_id)

    def portfolio(self, name: str) -> NodeRisk | None:
        """The node of the portfolio with this name, if it held anything."""
        for node in self.details["nodes"]:
            if node["kind"] == "portfolio" and node["path"][-1] == name:
                return node
        return None

    def unit(self, path: str) -> NodeRisk | None:
        """The node of the unit with a path such as `Markets/Equities`. The entity has the empty path."""
        for node in self.details["nodes"]:
            if node["kind"] != "portfolio" and "/".join(node["path"]) == path:
                return node
        return None

    def below(self, parent: NodeRisk) -> list[NodeRisk]:
        """The units and portfolios under a node, at every depth."""
        if parent["kind"] == "portfolio":
            return []
        depth = len(parent["path"])
        deeper = [node for node in self.details["nodes"] if len(node["path"]) > depth]
        return [node for node in deeper if node["path"][:depth] == parent["path"]]

    def portfolios(self, parent: NodeRisk) -> list[str]:
        """The names of the portfolios that make up a node."""
        return [node["path"][-1] for node in (parent, *self.below(parent)) if node["kind"] == "portfolio"]

    @property
    def windows(self) -> list[WindowName]:
        """The windows that were priced. Between weekly runs, the stress window is not."""
        return [window for window in WINDOW_NAMES if f"{window}_days" in self.vectors]

    def scenario_days(self, window: WindowName) -> Days:
        return self.vectors[f"{window}_days"]

    def window_with(self, day: date) -> WindowName | None:
        """The first window that has this day as a scenario."""
        for window in self.windows:
            if np.datetime64(day) in self.scenario_days(window):
                return window
        return None

    def portfolio_pnl(self, window: WindowName) -> Floats:
        """One-day P&L, with a row for each portfolio and a column for each scenario."""
        return self.vectors[f"{window}_pnl"]

    def pnl(self, node: NodeRisk, window: WindowName) -> Floats:
        """The node's one-day P&L in each scenario."""
        is_in_node = np.isin(self.vectors["portfolios"], self.portfolios(node))
        return self.portfolio_pnl(window)[is_in_node].sum(axis=0)

    def rows(self, node: NodeRisk, search: str = "") -> Ints:
        """The rows of `risk` with the node's positions, or with those whose id contains `search`."""
        if self.risk is None:
            return np.zeros(0, np.int64)
        columns = self.risk.positions
        if node["path"]:
            rows = np.flatnonzero(np.isin(columns["portfolio"], self.portfolios(node)))
        else:
            rows = np.arange(len(columns["id"]))
        if search:
            rows = rows[np.strings.find(columns["id"][rows], search) >= 0]
        return rows

    def position(self, row: int) -> PositionRow:
        """The position in one of the rows that `rows` gave.

        Its contributions are to the entity's ten-day VaR and ES.
        """
        columns = self.risk.positions if self.risk else {}
        figures = {}
        for name, column in columns.items():
            is_text = column.dtype.kind == "U"
            figures[name] = str(column[row]) if is_text else number_or_none(column[row])
        return cast(PositionRow, figures)
