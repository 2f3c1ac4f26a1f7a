"""Everything that a day's risk figures are computed from."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Generic, TypeVar

from capital.engine.calendars import Calendar
from capital.engine.factors import FactorSet
from capital.engine.parameters import SEARCH, Parameters
from capital.engine.positions import Snapshot
from capital.engine.quotes import Quotes

T = TypeVar("T")

ALWAYS = date(1900, 1, 1)
"""The effective date of a setting that has applied from the start."""


class Dated(Generic[T]):
    """Values that each apply from a date until the next. Of two with one date, the later given wins."""

    def __init__(self, entries: Iterable[tuple[date, T]] = ()) -> None:
        self.entries = sorted(dict(entries).items(), key=lambda entry: entry[0])

    def entry_on(self, day: date) -> tuple[date, T] | None:
        place = bisect_right(self.entries, day, key=lambda entry: entry[0])
        return self.entries[place - 1] if place else None

    def on(self, day: date) -> T | None:
        entry = self.entry_on(day)
        return entry[1] if entry else None

    def on_or_first(self, day: date) -> T:
        value = self.on(day)
        return self.entries[0][1] if value is None else value


@dataclass(frozen=True, eq=False)
class Book:
    currency: str
    calendar: Calendar
    factors: FactorSet
    quotes: Quotes
    units: Mapping[str, Dated[tuple[str, ...]]]
    """Each portfolio's path in the tree of business units."""
    snapshots: Mapping[str, Dated[Snapshot]]
    parameters: Dated[Parameters]
    stress_starts: Dated[date] = field(default_factory=Dated)
    """The stress windows that searches and reviews have fixed."""

    def snapshots_on(self, day: date) -> list[Snapshot]:
        """Each portfolio's latest snapshot, in order of portfolio."""
        latest = (self.snapshots[portfolio].on(day) for portfolio in sorted(self.snapshots))
        return [snapshot for snapshot in latest if snapshot]

    def parameters_on(self, day: date) -> Parameters:
        """The day's parameters. A stress window stands until later parameters pin another."""
        effective, parameters = self.parameters.entry_on(day) or self.parameters.entries[0]
        window = self.stress_starts.entry_on(day)
        if window and (parameters.stress_start == SEARCH or window[0] >= effective):
            return replace(parameters, stress_start=window[1])
        return parameters


def by_portfolio(snapshots: Iterable[Snapshot]) -> dict[str, Dated[Snapshot]]:
    grouped: dict[str, list[tuple[date, Snapshot]]] = {}
    for snapshot in snapshots:
        grouped.setdefault(snapshot.portfolio, []).append((snapshot.day, snapshot))
    return {portfolio: Dated(entries) for portfolio, entries in grouped.items()}
