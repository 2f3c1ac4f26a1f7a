"""The bridge from one close's VaR to another's, which changes one thing at a time.

The order is fixed, so the steps add up exactly. What two causes do together falls to the later one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NotRequired, TypedDict

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import VECTORS, Snapshot
from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days, Floats
from capital.engine.core.errors import InputError
from capital.engine.market.quotes import Series, overlay
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, Window
from capital.engine.risk.partitions import Survey, holdings_within_memory
from capital.engine.scenarios.history import History
from capital.engine.scenarios.stress import stress_scenario_days


class Bridge(TypedDict):
    """The steps between two closes' ten-day VaR."""

    steps: list[list[str | float]]
    """A pair for each cause but the last: its name, and the VaR once it has changed."""
    last: str
    """The cause that leads to the later close's own figure, or "unsplit" if the causes cannot be told apart."""
    why: NotRequired[str]
    """Why the change is unsplit."""


@dataclass(frozen=True, eq=False)
class Close:
    """One end of a bridge: a book on a day."""

    book: Book
    day: date
    surveys: Sequence[Survey] = ()
    """The surveys of its partitions, if they are at hand. They save time, and change no figure."""

    @property
    def parameters(self) -> Parameters:
        """The parameters in force on the day."""
        return self.book.parameters_on(self.day)

    @property
    def snapshots(self) -> list[Snapshot]:
        """The snapshots that stand on the day."""
        return self.book.snapshots_on(self.day)


def var_bridge(before: Close, after: Close, *, stressed: bool) -> Bridge:
    """The bridge between two closes' VaR, or between their stressed VaR."""
    *causes, last = _causes(before, after, stressed)
    try:
        return {"steps": [[cause, _var_after(cause, before, after, stressed)] for cause in causes], "last": last}
    except InputError as error:
        why = f"The earlier book cannot be priced on the later day's data: {error.problems[0]}"
        return {"steps": [], "last": "unsplit", "why": why}


def _causes(before: Close, after: Close, stressed: bool) -> list[str]:
    """What differs between the two closes, in the order in which it is changed."""
    quotes_differ = before.book.quotes is not after.book.quotes
    days_differ = before.day != after.day
    markets_differ = quotes_differ or days_differ or before.book.factors.all != after.book.factors.all
    causes = []
    # The stress window does not roll with the day.
    if quotes_differ or (days_differ and not stressed):
        causes.append("scenarios")
    if markets_differ and "fx" in before.book.factors.kinds:
        causes.append("exchange_rates")
    if markets_differ:
        causes.append("levels")
    if _digests(before) != _digests(after):
        causes.append("positions")
    if before.parameters.bearing_on_measures() != after.parameters.bearing_on_measures():
        causes.append("parameters")
    return causes or ["levels"]


def _digests(close: Close) -> list[tuple[str, str]]:
    return [(snapshot.portfolio, snapshot.digest) for snapshot in close.snapshots]


def _var_after(cause: str, before: Close, after: Close, stressed: bool) -> float:
    """The ten-day VaR, under the earlier parameters, once this cause and all that precede it have changed."""
    parameters = before.parameters
    if stressed:
        days = stress_scenario_days(before.book.calendar, parameters)
    else:
        days = before.book.calendar.ending(after.day, parameters.window)
    holdings, history = _state_after(cause, before, after, days)
    measurement = Measurement(holdings, parameters, VAR_CONFIDENCE)
    window = Window(measurement, history.require_usable(), parameters.unweighted() if stressed else parameters, "")
    return float(window.over(HOLDING_DAYS).total_alone().var(VAR_CONFIDENCE)[0])


def _state_after(cause: str, before: Close, after: Close, days: Days) -> tuple[Holdings, History]:
    """The holdings once the cause has changed, and the history behind the scenarios of `days`."""
    if cause == "positions":
        holdings = holdings_within_memory(after.book, after.day, after.surveys)
        return holdings, holdings.history_behind(days)

    def earlier_positions_in(book: Book, day: date, surveys: Sequence[Survey]) -> Holdings:
        snapshots = by_portfolio(_earlier_snapshots(before, after, days, day))
        return holdings_within_memory(replace(book, snapshots=snapshots, units=before.book.units), day, surveys)

    if cause == "levels":
        # The earlier positions on the later day were never surveyed, and some of them may have matured.
        holdings = earlier_positions_in(after.book, after.day, surveys=())
        return holdings, History.behind(after.book, holdings.factors, days)

    book = _with_later_exchange_rates(before, after) if cause == "exchange_rates" else before.book
    holdings = earlier_positions_in(book, before.day, before.surveys)
    with_later_quotes = replace(before.book, quotes=after.book.quotes)
    return holdings, History.behind(with_later_quotes, holdings.factors, days)


def _earlier_snapshots(before: Close, after: Close, days: Days, valued_on: date) -> Iterator[Snapshot]:
    """The earlier close's snapshots, fit to be measured on the scenarios of `days`.

    Supplied vectors cannot be priced again. They keep their P&L, and take that of new days from the later vectors.
    """
    later_vectors = {snapshot.portfolio: snapshot for snapshot in after.snapshots if snapshot.kind == VECTORS}
    for snapshot in before.snapshots:
        if snapshot.kind != VECTORS or not snapshot.holds_anything_on(before.day):
            yield snapshot
            continue
        earlier_pnl = _summed_pnl(snapshot, days)
        later_pnl = _summed_pnl(later_vectors.get(snapshot.portfolio), days)
        pnl = np.nan_to_num(np.where(np.isnan(earlier_pnl), later_pnl, earlier_pnl))
        as_one_trade = Vectors(np.array(["all"]), np.array([""]), np.zeros(1), days, pnl[None])
        yield Snapshot.of(snapshot.portfolio, valued_on, as_one_trade)


def _summed_pnl(snapshot: Snapshot | None, days: Days) -> Floats:
    """The sum of a snapshot's vectors on each of the days. It is NaN on a day that they lack."""
    total = np.full(len(days), np.nan)
    if snapshot is None:
        return total
    vectors = snapshot.content()
    if len(vectors):
        is_covered = vectors.covers(days)
        total[is_covered] = vectors.on(days[is_covered]).sum(axis=0)
    return total


def _with_later_exchange_rates(before: Close, after: Close) -> Book:
    """The earlier book, with the later close's exchange rates quoted on its own day."""
    earlier_day = np.array([before.day], "datetime64[D]")
    later_day = np.array([after.day], "datetime64[D]")
    factors = before.book.factors
    quotes = dict(before.book.quotes)
    for name in factors.names[factors.kinds == "fx"].tolist():
        if name not in quotes:
            continue
        later_series = after.book.quotes.get(name, quotes[name])
        if len(later_series):
            later_rate, _ = later_series.last_quotes(later_day)
            quotes |= overlay([{name: quotes[name]}, {name: Series(earlier_day, later_rate)}])
    return replace(before.book, quotes=quotes)
