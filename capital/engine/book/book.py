"""Everything that a day's risk figures are computed from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import POSITIONS, VECTORS, Snapshot
from capital.engine.core.calendars import Calendar, calendar_named
from capital.engine.core.dated import Dated
from capital.engine.core.records import Record
from capital.engine.market.factor_set import FactorSet
from capital.engine.market.quotes import NO_QUOTES, Quotes, Series


class _FixedWindow(NamedTuple):
    """A stress window's first day, and the date since which that window applies."""

    since: date
    start: date


@dataclass(frozen=True, eq=False)
class Book:
    """An entity's market data, portfolios and parameters, over all the days that they are known for."""

    currency: str
    calendar: Calendar
    factors: FactorSet
    quotes: Quotes
    units: Mapping[str, Dated[tuple[str, ...]]]
    """Each portfolio's path in the tree of business units."""
    snapshots: Mapping[tuple[str, str], Dated[Snapshot]]
    """Positions and supplied P&L vectors, by portfolio and kind."""
    parameters: Dated[Parameters]
    stress_starts: Dated[date] = field(default_factory=Dated)
    """The starts of the stress windows that searches and reviews have fixed."""

    frtb_stress_starts: Dated[date] = field(default_factory=Dated)
    frtb_factors: Sequence[Record] = ()
    """The dated rows that classify factors."""
    cascades: Mapping[tuple[str, str], Dated[Snapshot]] = field(default_factory=dict)
    """The FRTB's P&L vectors, where the bank supplies them. They are no part of the VaR."""
    _proxied_series: dict[str, Series] = field(default_factory=dict, init=False)

    def series(self, name: str) -> Series:
        """A factor's quotes, led by those that its proxy's moves imply before its own first."""
        factor = self.factors[name]
        quotes = self.quotes.get(name, NO_QUOTES)
        if not factor.proxy or len(quotes) == 0:
            return quotes
        if name not in self._proxied_series:
            difference_scale = None
            if factor.shock == "absolute":
                difference_scale = factor.quotes_per_level / self.factors[factor.proxy].quotes_per_level
            proxy_quotes = self.quotes.get(factor.proxy, NO_QUOTES)
            self._proxied_series[name] = quotes.led_by(proxy_quotes, difference_scale)
        return self._proxied_series[name]

    def calendar_of(self, factor_name: str) -> Calendar:
        """The days on which a factor is quoted: those of its own calendar, or else the entity's."""
        own_calendar = self.factors[factor_name].calendar
        return calendar_named(own_calendar) if own_calendar else self.calendar

    def snapshots_on(self, day: date) -> list[Snapshot]:
        """Each portfolio's latest snapshot of each kind, in order of portfolio."""
        return _latest_snapshots(self.snapshots, day)

    def cascades_on(self, day: date) -> list[Snapshot]:
        """The FRTB vectors supplied for that very day, in order of portfolio. Empty ones are left out."""
        latest = _latest_snapshots(self.cascades, day)
        return [snapshot for snapshot in latest if snapshot.day == day and snapshot.count > 0]

    def parameters_on(self, day: date) -> Parameters:
        """The day's parameters, with the stress windows that searches and reviews have fixed filled in."""
        parameters = self.parameters.on_or_first(day)
        frtb_window = self._searched_frtb_window(day)
        if frtb_window:
            parameters = replace(parameters, frtb_stress_start=frtb_window.start)
        window = self._searched_or_reviewed_window(day)
        if window:
            parameters = replace(parameters, stress_start=window.start)
        return parameters

    def stress_window_fixed(self, day: date) -> date:
        """The date since which the day's stress window has applied."""
        window = self._searched_or_reviewed_window(day)
        return window.since if window else self._unchanged_since("stress_start", day)

    def frtb_window_fixed(self, day: date) -> date:
        """The date since which the day's FRTB stress window has applied."""
        window = self._searched_frtb_window(day)
        return window.since if window else self._unchanged_since("frtb_stress_start", day)

    def _unchanged_since(self, parameter: str, day: date) -> date:
        """The date since which a parameter has had the value that it has on `day`."""
        since, first_parameters = self.parameters.entries[0]
        value = getattr(first_parameters, parameter)
        for effective, parameters in self.parameters.entries:
            if effective <= day and getattr(parameters, parameter) != value:
                since = effective
                value = getattr(parameters, parameter)
        return since

    def _searched_or_reviewed_window(self, day: date) -> _FixedWindow | None:
        """A window from a search or a review stands until the parameters name a different start than before."""
        names_a_start = self.parameters.on_or_first(day).stress_start != SEARCH
        entry = self.stress_starts.entry_on(day)
        if entry is None:
            return None
        window = _FixedWindow(*entry)
        if names_a_start and window.since < self._unchanged_since("stress_start", day):
            return None
        return window

    def _searched_frtb_window(self, day: date) -> _FixedWindow | None:
        """A window from a search stands only while the parameters ask for a search."""
        if self.parameters.on_or_first(day).frtb_stress_start != SEARCH:
            return None
        entry = self.frtb_stress_starts.entry_on(day)
        return _FixedWindow(*entry) if entry else None


def _latest_snapshots(snapshots: Mapping[tuple[str, str], Dated[Snapshot]], day: date) -> list[Snapshot]:
    latest = []
    for portfolio_and_kind in sorted(snapshots):
        snapshot = snapshots[portfolio_and_kind].on(day)
        if snapshot is not None:
            latest.append(snapshot)
    return latest


def by_portfolio(
    snapshots: Iterable[Snapshot], kinds: Sequence[str] = (POSITIONS, VECTORS)
) -> dict[tuple[str, str], Dated[Snapshot]]:
    """The snapshots of the named kinds as a Book holds them: by portfolio and kind, and then by date."""
    grouped: dict[tuple[str, str], list[tuple[date, Snapshot]]] = {}
    for snapshot in snapshots:
        if snapshot.kind in kinds:
            grouped.setdefault((snapshot.portfolio, snapshot.kind), []).append((snapshot.day, snapshot))
    return {portfolio_and_kind: Dated(entries) for portfolio_and_kind, entries in grouped.items()}
