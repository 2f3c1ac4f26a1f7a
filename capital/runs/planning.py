"""What a close must do before it can draft: which stress windows to search for, and which days to measure."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from capital.engine.book.book import Book
from capital.engine.book.parameter_types import SEARCH
from capital.engine.core.corrections import ENGINE_VERSION
from capital.engine.core.dated import Dated
from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import regimes_with_other_inputs
from capital.engine.regimes.regime import Regime, StressWindowRule
from capital.engine.regimes.registry import needs_stressed_var, needs_var, regimes_of
from capital.engine.risk.daily import DayFigures
from capital.engine.risk.fingerprint import fingerprint
from capital.engine.risk.partitions import holdings_within_memory
from capital.runs.models import DayResult
from capital.runs.pinning import pinned_book
from capital.runs.results import factor_names

FoundWindows = dict[str, list[list[str]]]
"""By the name of their rule, windows as a pin has them: the first day on which each applies, and its start."""


@dataclass(frozen=True)
class ChangedInputs:
    """How a book differs from the one that a day's result was measured on."""

    shared: list[str]
    """Those of `market`, `positions` and `parameters` that differ. Every regime rests on them."""
    regimes: list[Regime]
    """The regimes whose own inputs differ, or which have been switched on or off."""

    def __bool__(self) -> bool:
        return bool(self.shared or self.regimes)


def changed_inputs(result: DayResult, book_digest: str) -> ChangedInputs:
    if result.book_id == book_digest:
        return ChangedInputs([], [])
    book = pinned_book(book_digest)
    summary = result.closed
    names = factor_names(result.factors_id)
    current = fingerprint(book, result.day, names, stressed=summary.has_stressed_var)
    shared = [name for name, digest in vars(current).items() if digest != getattr(summary.fingerprint, name)]
    return ChangedInputs(shared, regimes_with_other_inputs(summary, book, names))


def _with_window(book: Book, rule: StressWindowRule, day: date, start: date) -> Book:
    windows: Any = Dated([*getattr(book, rule.name).entries, (day, start)])
    return replace(book, **{rule.name: windows})


def search_missing_windows(book: Book, days: Iterable[date]) -> FoundWindows:
    """Searches for each stress window on the first of the days that needs one and has none."""
    found: FoundWindows = {}
    failed: set[str] = set()
    for day in days:
        official = book.parameters_on(day).regime
        for regime in regimes_of(book.parameters_on(day)):
            rule = regime.stress_window
            if rule is None or rule.name in failed or book.parameters_on(day).value(rule.parameter) != SEARCH:
                continue
            try:
                start = rule.worst_start(holdings_within_memory(book, day))
            except InputError:
                if regime.name == official or regime.needs_stressed_var:
                    raise
                # The parallel run then fails by itself, and the official one goes on.
                failed.add(rule.name)
                continue
            found.setdefault(rule.name, []).append([day.isoformat(), start.isoformat()])
            book = _with_window(book, rule, day, start)
    return found


def _is_stressed_var_due(book: Book, day: date, last_stressed: date) -> bool:
    parameters = book.parameters_on(day)
    if not needs_stressed_var(parameters):
        return False
    if parameters.stress_frequency == "daily":
        return True
    return book.calendar.ends_week(day) or last_stressed <= day - timedelta(weeks=1)


def _has_all_that_is_asked(result: DayResult, book: Book, *, stressed: bool, by_position: bool) -> bool:
    summary = result.closed
    if not needs_var(book.parameters_on(result.day)):
        return True
    if not isinstance(summary, DayFigures) or (stressed and not summary.has_stressed_var):
        return False
    return hasattr(result, "by_position") or not by_position


def days_to_measure(
    book_digest: str, asked: set[date], stored: Mapping[date, DayResult], signed_until: date
) -> dict[date, bool]:
    """The asked days with no current result, and the stored days whose inputs have changed.

    Each comes with whether it needs a stressed VaR. An asked day that an earlier engine measured is measured again only
    if it is after `signed_until`, so that an upgrade alone changes nothing that was approved.
    """
    book = pinned_book(book_digest)
    last = max(asked)

    def is_asked_again(result: DayResult, stressed: bool) -> bool:
        if result.day not in asked:
            return False
        if result.day > signed_until and result.closed.engine_version != ENGINE_VERSION:
            return True
        return not _has_all_that_is_asked(result, book, stressed=stressed, by_position=result.day == last)

    needed = {}
    last_stressed = date.min
    for day in sorted(asked | stored.keys()):
        stressed = _is_stressed_var_due(book, day, last_stressed)
        result = stored.get(day)
        if result is None or changed_inputs(result, book_digest):
            needed[day] = stressed
        elif is_asked_again(result, stressed):
            stressed = stressed or result.closed.has_stressed_var
            needed[day] = stressed
        else:
            stressed = result.closed.has_stressed_var
        if stressed:
            last_stressed = day
    return needed
