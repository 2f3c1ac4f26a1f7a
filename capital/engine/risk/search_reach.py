"""The history that the search for a stress window cannot use, and what keeps it from doing so.

A window needs every factor in use. So one recent listing, or one gap in the quotes, hides a crisis from the search.
"""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.scenarios.history import OLDEST_USABLE_QUOTE

CUT_SHORT = "stress_search_cut_short"
GAP = "stress_search_gap"
BEFORE_THE_CRISIS = date(2007, 1, 31)
"""A search that starts by this day sees the crisis of 2007 to 2009. To lose earlier years is then no warning."""
SHORTEST_LOSS = timedelta(days=31)
"""Histories that start within this time of one another start together."""


def search_findings(
    book: Book, day: date, factors: Sequence[Factor], vector_starts: Mapping[str, date]
) -> list[Finding]:
    """The findings on a search over these factors, and over the supplied vectors that start on these days."""
    starts = {factor.name: book.series(factor.name).days[0].item() for factor in factors}
    for portfolio, start in vector_starts.items():
        starts[f"the P&L vectors of {portfolio}"] = start
    if not starts:
        return []
    return _late_starts(book, starts) + _gaps(book, factors, max(starts.values()), day)


def _years(first: date, last: date) -> str:
    return str(first.year) if first.year == last.year else f"{first.year} to {last.year}"


def _late_starts(book: Book, starts: Mapping[str, date]) -> list[Finding]:
    earliest = min(starts.values())
    latest = max(starts.values())
    latest_first = sorted(starts, key=lambda name: starts[name], reverse=True)
    late = [name for name in latest_first if starts[name] > earliest + SHORTEST_LOSS]
    if not late:
        return []
    after_crisis_began = [name for name in late if starts[name] > BEFORE_THE_CRISIS]
    named = after_crisis_began or late
    causes = listed(f"{name} (from {starts[name]})" for name in named)
    message = (
        f"The search for the stress window starts only on {latest}, and loses {_years(earliest, latest)}, which other "
        f"factors reach back to. It is cut short by {causes}."
    )
    if not after_crisis_began:
        return [Finding(CUT_SHORT, "info", message)]
    message += f" Stressed VaR may be far too low. {_remedy(book, named)} Then review the stress window."
    return [Finding(CUT_SHORT, "warning", message, subject_of(named))]


def _remedy(book: Book, names: Sequence[str]) -> str:
    factors = [book.factors[name] for name in names if name in book.factors.place]
    if not factors:
        return "Supply the earlier scenarios."
    remedy = "Load the earlier quotes, or name a stand-in in the factors' column proxy"
    proxy = _likely_proxy(book, factors[0])
    return f"{remedy}, such as {proxy} for {factors[0].name}." if proxy else f"{remedy}."


def _likely_proxy(book: Book, factor: Factor) -> str:
    """A factor of its kind with a longer history: its index, or else the longest, at best in its currency."""
    start = book.series(factor.name).days[0].item()
    ranks = {}
    for other in book.factors.all:
        quotes = book.quotes.get(other.name, NO_QUOTES)
        if other.kind != factor.kind or other.proxy or len(quotes) == 0:
            continue
        other_start = quotes.days[0].item()
        if other_start + SHORTEST_LOSS < start:
            ranks[other.name] = (other.name != factor.index, other.currency != factor.currency, other_start)
    return min(ranks, key=lambda name: ranks[name], default="")


def _first_unusable_day(book: Book, factor: Factor, first: date, last: date) -> date | None:
    """The first day in the period that no window can hold: its quote is stale, or no return can start from it."""
    series = book.series(factor.name)
    calendar = book.calendar_of(factor.name)
    # Only a long wait for the next quote is worth counting in business days.
    waits = np.flatnonzero(np.diff(series.days) > np.timedelta64(OLDEST_USABLE_QUOTE + 1, "D"))
    stale_from = np.busday_offset(series.days[waits], OLDEST_USABLE_QUOTE + 1, "backward", busdaycal=calendar.rules)
    next_quoted = series.days[waits + 1]
    is_stale = (stale_from < next_quoted) & (next_quoted > np.datetime64(first))
    unusable = np.maximum(stale_from[is_stale], np.datetime64(first))
    if factor.shock == "relative":
        unusable = np.append(unusable, series.days[series.values <= 0])
    unusable = unusable[(unusable >= np.datetime64(first)) & (unusable <= np.datetime64(last))]
    return unusable.min().item() if len(unusable) else None


def _gaps(book: Book, factors: Sequence[Factor], first: date, last: date) -> list[Finding]:
    gaps = {}
    for factor in factors:
        unusable = _first_unusable_day(book, factor, max(first, BEFORE_THE_CRISIS), last)
        if unusable:
            gaps[factor.name] = unusable
    if not gaps:
        return []
    causes = listed(f"{name} (first on {unusable})" for name, unusable in gaps.items())
    message = (
        "The search for the stress window passes over every window with a stale quote, or with a price that is not "
        f"positive: {causes}. Load the missing quotes, name the factor's calendar, or make its shock absolute. Then "
        "review the stress window."
    )
    return [Finding(GAP, "warning", message, subject_of(gaps))]
