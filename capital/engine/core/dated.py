"""Settings that change over time."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from typing import Generic, TypeVar

T = TypeVar("T")

ALWAYS = date(1900, 1, 1)
"""The effective date of a setting that has applied from the start."""


class Dated(Generic[T]):
    """Values that each apply from a date until the next. Of two with one date, the later given wins."""

    def __init__(self, entries: Iterable[tuple[date, T]] = ()) -> None:
        by_date = dict(entries)
        self.entries = [(effective, by_date[effective]) for effective in sorted(by_date)]

    def entry_on(self, day: date) -> tuple[date, T] | None:
        """The value that applies on the day, with the date from which it does. None before the first."""
        begun = bisect_right(self.entries, day, key=lambda entry: entry[0])
        return self.entries[begun - 1] if begun else None

    def on(self, day: date) -> T | None:
        """The value that applies on the day. None before the first."""
        entry = self.entry_on(day)
        return entry[1] if entry else None

    def on_or_first(self, day: date) -> T:
        """The value that applies on the day, or the first value if none does yet."""
        value = self.on(day)
        return self.entries[0][1] if value is None else value
