"""The entity's daily P&L, put together from what the bank supplied and what the model computed."""

import math
from dataclasses import dataclass
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.supplied import WHOLE_ENTITY, Supplied, SuppliedKey


@dataclass(frozen=True)
class Pnl:
    """One day's P&L of the entity."""

    source: str
    """`supplied`, `model`, or `mixed` if some portfolios are one and some the other."""
    parts: dict[str, float]
    """By portfolio, or as one figure for the whole entity."""

    @property
    def total(self) -> float:
        return math.fsum(self.parts.values())


class PnlSeries:
    """Actual or hypothetical P&L, day by day. A day that cannot be told in full is missing, never a partial sum."""

    def __init__(self, item: str, supplied: Supplied, book: Book) -> None:
        self._item = item
        self._supplied = supplied
        self._book = book
        self._by_day: dict[date, dict[str, float]] = {}
        self._first_day: dict[str, date] = {}
        self._last_day: dict[str, date] = {}
        for key, amount in supplied.items():
            if key.table == "pnl" and key.item == item:
                self._by_day.setdefault(key.day, {})[key.portfolio] = amount
                self._first_day[key.portfolio] = min(key.day, self._first_day.get(key.portfolio, key.day))
                self._last_day[key.portfolio] = max(key.day, self._last_day.get(key.portfolio, key.day))
        self.ever_supplied = any(key.item == item for key in supplied)
        self.left_out: set[str] = set()
        """Portfolios with positions that the days asked for so far lack, since they have no series at all."""

    def on(self, day: date, modelled: dict[str, float] | None = None) -> Pnl | None:
        """The day's P&L, or None if it is missing.

        `modelled` is the model's P&L by portfolio. It stands in only where a supplied series has not begun.
        """
        reported = self._by_day.get(day, {})
        whole = self._of_whole_entity(day, reported)
        if whole is not None:
            # `or` turns a minus zero into zero.
            return Pnl("supplied", {WHOLE_ENTITY: whole or 0.0})

        held = self._portfolios_held(day)
        if held == [] and not reported:
            return Pnl("model", {})
        lacking = [portfolio for portfolio in held or [] if portfolio not in reported]
        if modelled is None:
            return self._without_model(reported, lacking)
        return self._with_model(day, reported, lacking, modelled)

    def _of_whole_entity(self, day: date, reported: dict[str, float]) -> float | None:
        """One figure for the entity. That of the history table counts only if the P&L table lacks the day."""
        if reported:
            return reported.get(WHOLE_ENTITY)
        return self._supplied.get(SuppliedKey("history", self._item, day))

    def _portfolios_held(self, day: date) -> list[str] | None:
        """The portfolios that held anything at the previous close. None if that is not known."""
        previous_close = self._book.calendar.shift(day, -1)
        snapshots = self._book.snapshots_on(previous_close)
        if snapshots:
            return [snapshot.portfolio for snapshot in snapshots if snapshot.holds_anything_on(previous_close)]
        # Before the first snapshot, a portfolio is taken to be held for as long as its series runs.
        running = []
        for portfolio, first_day in self._first_day.items():
            if portfolio != WHOLE_ENTITY and first_day <= day <= self._last_day[portfolio]:
                running.append(portfolio)
        return running or None

    def _has_begun(self, portfolio: str, day: date) -> bool:
        return portfolio in self._first_day and self._first_day[portfolio] <= day

    def _without_model(self, reported: dict[str, float], lacking: list[str]) -> Pnl | None:
        """The supplied P&L alone, which may lack only portfolios that have no series at all."""
        if not reported or any(portfolio in self._first_day for portfolio in lacking):
            return None
        self.left_out.update(lacking)
        return Pnl("supplied", reported)

    def _with_model(
        self, day: date, reported: dict[str, float], lacking: list[str], modelled: dict[str, float]
    ) -> Pnl | None:
        """The supplied P&L, with the model's for the portfolios whose series have not begun."""
        if not reported and self._has_begun(WHOLE_ENTITY, day):
            return None
        parts = dict(reported)
        for portfolio in lacking:
            if self._has_begun(portfolio, day) or portfolio not in modelled:
                return None
            parts[portfolio] = modelled[portfolio]
        if not reported:
            return Pnl("model", parts)
        return Pnl("mixed" if lacking else "supplied", parts)
