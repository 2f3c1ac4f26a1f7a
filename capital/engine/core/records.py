"""Small input tables that people edit row by row. A layout gives the file reader and the admin form alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Record = dict[str, Any]
"""Dates are ISO text, and an empty cell is None."""
Records = Mapping[str, list[Record]]
"""By the table's name."""


@dataclass(frozen=True)
class Entry:
    kind: Literal["text", "code", "number", "date"]
    meaning: str
    required: bool = True
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf

    def fault(self, value: Any) -> str:
        if value is None:
            return "is empty. Fill it in." * self.required
        if self.choices and value not in self.choices:
            return f"must be one of {', '.join(self.choices)}."
        if self.kind == "number" and not self.low <= value <= self.high:
            return (
                f"must be at least {self.low:,.10g}."
                if self.high == math.inf
                else f"must be from {self.low:,.10g} to {self.high:,.10g}."
            )
        return ""


def text(meaning: str, *choices: str, required: bool = True) -> Entry:
    return Entry("text", meaning, required, choices)


def number(meaning: str, low: float = -math.inf, high: float = math.inf, *, required: bool = True) -> Entry:
    return Entry("number", meaning, required, low=low, high=high)


@dataclass(frozen=True)
class InputTable:
    label: str
    """What one row is."""
    key: tuple[str, ...]
    """No two rows agree in all of these."""
    entries: Mapping[str, Entry]
    spread: tuple[str, str] | None = None
    """Two entries that a file may give as a grid instead: the first in its headers, the second in its cells."""
