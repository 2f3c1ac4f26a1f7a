"""The entity's daily P&L, put together from what the bank supplied and what the model computed."""

import math
from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.supplied import WHOLE_ENTITY, Supplied, SuppliedKey


@dataclass(frozen=True)
class Pnl:
    source: str
    """`supplied`, `model`, or `mixed` if some portfolios are one and some the other."""
    parts: dict[str, float]
    """By portfolio, or as one figure for the whole entity."""

    @property
    def total(self) -> float:
        return math.fsum(self.parts.values())


class PnlSeries:
    """Actual or hypothetical P&L. A day that cannot be told in full is missing, never a partial sum."""

    def __init__(self, item: str, supplied: Supplied, book: Book) -> None:
        self._item, self._supplied, self._book = item, supplied, book
        self._by_day: dict[date, dict[str, float]] = {}
        self._starts: dict[str, date] = {}
        self._ends: dict[str, date] = {}
        for key, amount in supplied.items():
            if (key.table, key.item) == ("pnl", item):
                self._by_day.setdefault(key.day, {})[key.portfolio] = amount
                self._starts[key.portfolio] = min(key.day, self._starts.get(key.portfolio, key.day))
                self._ends[key.portfolio] = max(key.day, self._ends.get(key.portfolio, key.day))
        self.ever_supplied = any(key.item == item for key in supplied)
        self.left_out: set[str] = set()
        """Portfolios with positions that the days asked for so far lack, since they have no series at all."""

    def _held_before(self, day: date) -> list[str] | None:
        previous_close = self._book.calendar.shift(day, -1)
        snapshots = self._book.snapshots_on(previous_close)
        return [each.portfolio for each in snapshots if each.holds_anything_on(previous_close)] if snapshots else None

    def on(self, day: date, modelled: dict[str, float] | None = None) -> Pnl | None:
        """The day's P&L. What is `modelled` stands in only where a supplied series has not begun."""
        given = self._by_day.get(day, {})
        whole = given.get(WHOLE_ENTITY, self._supplied.get(SuppliedKey("history", self._item, day)))
        if WHOLE_ENTITY in given or (whole is not None and not given):
            return Pnl("supplied", {WHOLE_ENTITY: whole or 0.0})
        held = self._held_before(day)
        if held is None:
            # Before the first snapshot, a portfolio is taken to be held for as long as its series runs.
            held = [name for name, start in self._starts.items() if name and start <= day <= self._ends[name]] or None
        if not given and held == []:
            return Pnl("model", {})
        lacking = [portfolio for portfolio in held or () if portfolio not in given]
        if modelled is None:
            if not given or any(portfolio in self._starts for portfolio in lacking):
                return None
            self.left_out.update(lacking)
            return Pnl("supplied", given)
        if any(self._starts.get(name, date.max) <= day for name in (*lacking, *(() if given else [WHOLE_ENTITY]))):
            return None
        if any(portfolio not in modelled for portfolio in lacking):
            return None
        source = "model" if not given else "mixed" if lacking else "supplied"
        return Pnl(source, given | {portfolio: modelled[portfolio] for portfolio in lacking})
