"""How a model parameter is declared: its label, its default, and the values that it takes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from capital.engine.core.calendars import FIRST_YEAR, LAST_YEAR

SEARCH = "search"
"""In place of a stress window's start, this asks for the worst window in history."""
CALENDAR_YEAR = "year"
"""In place of a stress window's length, this asks for twelve calendar months."""
LONGEST_WINDOW = 20_000


@dataclass(frozen=True)
class Range:
    """The values that a parameter takes, when they are too many to list."""

    description: str
    parse: Callable[[str], Any]
    """Reads the value from its text, or raises ValueError."""


@dataclass(frozen=True)
class Parameter:
    """One model parameter. Book files, command flags and forms are all made from these declarations."""

    label: str
    meaning: str
    takes: Range | Sequence[str]
    """A range of values, or the words to choose from."""
    default: Any
    methods: tuple[str, ...] | None = None
    """The VaR methods that use it. None stands for all of them. A statement lists only those that its method uses."""
    moves_measures: bool = True
    """False if it bears only on capital, so that a change needs no day to be measured again."""

    @property
    def choices(self) -> Sequence[str]:
        """The words to choose from. A parameter with a range has none."""
        return () if isinstance(self.takes, Range) else self.takes

    @property
    def expects(self) -> str:
        """The values that it takes, in words that follow 'It must be'."""
        if isinstance(self.takes, Range):
            return self.takes.description
        return f"one of {', '.join(self.takes)}"

    def parse(self, text: str) -> Any:
        """Reads a value from lower-case text, or raises ValueError."""
        if isinstance(self.takes, Range):
            return self.takes.parse(text)
        word = {"true": "yes", "false": "no"}.get(text, text.replace("-", "_"))
        if word not in self.takes:
            raise ValueError(text)
        return word


def number_range(description: str, low: float = -math.inf, high: float = math.inf) -> Range:
    """Finite numbers from `low` to `high`, both included."""

    def parse(text: str) -> float:
        number = float(text)
        if not (math.isfinite(number) and low <= number <= high):
            raise ValueError(text)
        return number

    return Range(description, parse)


def whole_range(low: int, high: int, description: str = "") -> Range:
    """Whole numbers from `low` to `high`, both included."""

    def parse(text: str) -> int:
        number = int(text)
        if not low <= number <= high:
            raise ValueError(text)
        return number

    return Range(description or f"a whole number from {low} to {high:,}", parse)


def _parse_window_start(text: str) -> date | str:
    if text == SEARCH:
        return text
    start = date.fromisoformat(text)
    if not FIRST_YEAR <= start.year <= LAST_YEAR:
        raise ValueError(text)
    return start


def _parse_window_length(text: str) -> int | str:
    return text if text == CALENDAR_YEAR else DAY_COUNT.parse(text)


DAY_COUNT = whole_range(1, LONGEST_WINDOW, "a whole number of days")
WINDOW_START = Range("a date such as 2008-07-01, or search", _parse_window_start)
WINDOW_LENGTH = Range("a whole number of days, or year", _parse_window_length)
