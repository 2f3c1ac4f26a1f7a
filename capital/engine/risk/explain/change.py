"""Walks from one close's VaR to another's, changing one thing at a time.

The order is fixed, so the steps add up exactly. What two causes do together falls to the later one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import VECTORS, Snapshot
from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days
from capital.engine.core.errors import InputError
from capital.engine.market.quotes import Series, overlay
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE
from capital.engine.risk.measurement import Measurement, Window
from capital.engine.risk.partitions import Survey, holdings_within_memory
from capital.engine.scenarios.history import History
from capital.engine.scenarios.stress import stress_scenario_days


@dataclass(frozen=True, eq=False)
class Close:
    book: Book
    day: date
    surveys: Sequence[Survey] = ()
    """Of its pieces, if they are at hand. They save time, and change no figure."""

    @property
    def parameters(self) -> Parameters:
        return self.book.parameters_on(self.day)

    @property
    def snapshots(self) -> list[Snapshot]:
        return self.book.snapshots_on(self.day)


def _summed(snapshot: Snapshot | None, days: Days) -> np.ndarray:
    """NaN on a day that it lacks."""
    total = np.full(len(days), np.nan)
    if snapshot and len(vectors := snapshot.content()):
        total[vectors.covers(days)] = vectors.on(days[vectors.covers(days)]).sum(axis=0)
    return total


def _earlier_positions(before: Close, after: Close, days: Days, on: date) -> Iterator[Snapshot]:
    """Supplied vectors cannot be priced again. They keep their P&L, and take that of new days from the later ones."""
    later = {each.portfolio: each for each in after.snapshots if each.kind == VECTORS}
    for each in before.snapshots:
        if each.kind == VECTORS and each.holds_anything_on(before.day):
            own = _summed(each, days)
            pnl = np.nan_to_num(np.where(np.isnan(own), _summed(later.get(each.portfolio), days), own))
            each = Snapshot.of(
                each.portfolio, on, Vectors(np.array(["all"]), np.array([""]), np.zeros(1), days, pnl[None])
            )
        yield each


def _with_later_exchange_rates(before: Close, after: Close) -> Book:
    quotes, (then, now) = dict(before.book.quotes), np.array([[before.day], [after.day]], "datetime64[D]")
    for name in before.book.factors.names[before.book.factors.kinds == "fx"].tolist():
        if name in quotes and len(later := after.book.quotes.get(name, quotes[name])):
            quotes |= overlay([{name: quotes[name]}, {name: Series(then, later.last_quotes(now)[0])}])
    return replace(before.book, quotes=quotes)


def _var_after(cause: str, before: Close, after: Close, stressed: bool) -> float:
    parameters, calendar = before.parameters, before.book.calendar
    days = stress_scenario_days(calendar, parameters) if stressed else calendar.ending(after.day, parameters.window)
    book, day, of_history = after.book, after.day, after.book
    if cause in ("scenarios", "exchange_rates"):
        book = before.book if cause == "scenarios" else _with_later_exchange_rates(before, after)
        day, of_history = before.day, replace(before.book, quotes=after.book.quotes)
    if cause != "positions":
        book = replace(
            book, snapshots=by_portfolio(_earlier_positions(before, after, days, day)), units=before.book.units
        )
    # The earlier positions on the later day were never surveyed, and some of them may have matured.
    surveys = {"levels": (), "positions": after.surveys}.get(cause, before.surveys)
    holdings = holdings_within_memory(book, day, surveys)
    history = (
        holdings.history_behind(days) if cause == "positions" else History.behind(of_history, holdings.factors, days)
    )
    measurement = Measurement(holdings, parameters, VAR_CONFIDENCE)
    window = Window(measurement, history.require_usable(), parameters.unweighted() if stressed else parameters, "")
    return float(window.over(HOLDING_DAYS).total_alone().var(VAR_CONFIDENCE)[0])


def _causes(before: Close, after: Close, stressed: bool) -> list[str]:
    """Those that differ between the two, in the order in which they are changed."""
    other_quotes = before.book.quotes is not after.book.quotes
    other_market = other_quotes or before.day != after.day or before.book.factors.all != after.book.factors.all
    held = [[(each.portfolio, each.digest) for each in close.snapshots] for close in (before, after)]
    differs = {
        "scenarios": other_quotes or (before.day != after.day and not stressed),
        "exchange_rates": other_market and "fx" in before.book.factors.kinds,
        "levels": other_market,
        "positions": held[0] != held[1],
        "parameters": before.parameters.bearing_on_measures() != after.parameters.bearing_on_measures(),
    }
    return [cause for cause, is_different in differs.items() if is_different] or ["levels"]


def waypoints(before: Close, after: Close, *, stressed: bool) -> dict[str, Any]:
    """The ten-day VaR after each cause. The last cause leads to the later close's own figure, and so has none."""
    *causes, last = _causes(before, after, stressed)
    try:
        return {"steps": [[cause, _var_after(cause, before, after, stressed)] for cause in causes], "last": last}
    except InputError as error:
        return {
            "steps": [],
            "last": "unsplit",
            "why": f"The earlier book cannot be priced on the later day's data: {error.problems[0]}",
        }
