"""Everything that a day's risk figures are computed from."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Generic, TypeVar

from capital.engine.book.parameters import SEARCH, Parameters
from capital.engine.book.snapshots import POSITIONS, VECTORS, Snapshot
from capital.engine.core.calendars import Calendar
from capital.engine.core.records import Record
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.quotes import NO_QUOTES, Quotes, Series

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
    snapshots: Mapping[tuple[str, str], Dated[Snapshot]]
    """By portfolio and kind."""
    parameters: Dated[Parameters]
    stress_starts: Dated[date] = field(default_factory=Dated)
    """The stress windows that searches and reviews have fixed."""

    frtb_stress_starts: Dated[date] = field(default_factory=Dated)
    frtb_factors: Sequence[Record] = ()
    """The dated rows that classify factors."""
    cascades: Mapping[tuple[str, str], Dated[Snapshot]] = field(default_factory=dict)
    """The FRTB's P&L vectors, where the bank supplies them. They are no part of the VaR."""
    _extended: dict[str, Series] = field(default_factory=dict, init=False)

    def series(self, name: str) -> Series:
        """A factor's quotes, led by those that its proxy's moves imply before its own first."""
        factor, own = self.factors[name], self.quotes.get(name, NO_QUOTES)
        if not (factor.proxy and len(own)):
            return own
        if name not in self._extended:
            scale = factor.quotes_per_level / self.factors[factor.proxy].quotes_per_level
            proxy = self.quotes.get(factor.proxy, NO_QUOTES)
            self._extended[name] = own.led_by(proxy, None if factor.shock == "relative" else scale)
        return self._extended[name]

    def snapshots_on(self, day: date) -> list[Snapshot]:
        """Each portfolio's latest snapshot of each kind, in order of portfolio."""
        latest = (self.snapshots[key].on(day) for key in sorted(self.snapshots))
        return [snapshot for snapshot in latest if snapshot]

    def _pinned_since(self, day: date, name: str = "stress_start") -> date:
        """Since when the parameters have had the day's start."""
        since, start = self.parameters.entries[0][0], getattr(self.parameters.entries[0][1], name)
        for effective, parameters in self.parameters.entries:
            if effective <= day and getattr(parameters, name) != start:
                since, start = effective, getattr(parameters, name)
        return since

    def _found_window(self, day: date) -> tuple[date, date] | None:
        """A window from a search or a review stands until parameters pin a different start than they did before."""
        window = self.stress_starts.entry_on(day)
        is_pinned = self.parameters.on_or_first(day).stress_start != SEARCH
        return None if window and is_pinned and window[0] < self._pinned_since(day) else window

    def stress_window_fixed(self, day: date) -> date:
        window = self._found_window(day)
        return window[0] if window else self._pinned_since(day)

    def frtb_window_fixed(self, day: date) -> date:
        window = (
            self.frtb_stress_starts.entry_on(day)
            if self.parameters.on_or_first(day).frtb_stress_start == SEARCH
            else None
        )
        return window[0] if window else self._pinned_since(day, "frtb_stress_start")

    def parameters_on(self, day: date) -> Parameters:
        parameters, window = self.parameters.on_or_first(day), self._found_window(day)
        if parameters.frtb_stress_start == SEARCH and (found := self.frtb_stress_starts.on(day)):
            parameters = replace(parameters, frtb_stress_start=found)
        return replace(parameters, stress_start=window[1]) if window else parameters

    def cascades_on(self, day: date) -> list[Snapshot]:
        latest = (self.cascades[key].on(day) for key in sorted(self.cascades))
        return [snapshot for snapshot in latest if snapshot and snapshot.day == day and snapshot.count]


def by_portfolio(
    snapshots: Iterable[Snapshot], kinds: Sequence[str] = (POSITIONS, VECTORS)
) -> dict[tuple[str, str], Dated[Snapshot]]:
    grouped: dict[tuple[str, str], list[tuple[date, Snapshot]]] = {}
    for snapshot in (each for each in snapshots if each.kind in kinds):
        grouped.setdefault((snapshot.portfolio, snapshot.kind), []).append((snapshot.day, snapshot))
    return {key: Dated(entries) for key, entries in grouped.items()}
