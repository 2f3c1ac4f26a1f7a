"""Small input tables that people edit row by row. One description serves the file reader and the admin form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Record = dict[str, Any]
"""One row, by column. Dates are ISO text, and an empty cell is None."""
Records = Mapping[str, list[Record]]
"""The rows of each table, by the table's name."""


@dataclass(frozen=True)
class Entry:
    """One column of an input table, and the values that it allows."""

    kind: Literal["text", "code", "number", "date"]
    meaning: str
    required: bool = True
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    was_ignored: bool = False
    """Whether release 0.1 passed over the column. If its cells do not fit, it is then left unread and not refused."""

    def fault(self, value: Any) -> str:
        """What is wrong with the value, as the end of a sentence about its cell. Empty if nothing is."""
        if value is None:
            return "is empty. Fill it in." if self.required else ""
        if self.choices and value not in self.choices:
            return f"must be one of {', '.join(self.choices)}."
        if self.kind == "number" and not self.low <= value <= self.high:
            if self.high == math.inf:
                return f"must be at least {self.low:,.10g}."
            return f"must be from {self.low:,.10g} to {self.high:,.10g}."
        return ""


def text(meaning: str, *choices: str, required: bool = True) -> Entry:
    """A column of text, limited to the choices if any are named."""
    return Entry("text", meaning, required, choices)


def number(meaning: str, low: float = -math.inf, high: float = math.inf, *, required: bool = True) -> Entry:
    """A column of numbers from `low` to `high`, both included."""
    return Entry("number", meaning, required, low=low, high=high)


@dataclass(frozen=True)
class InputTable:
    """The description of one input table."""

    label: str
    """What one row is."""
    key: tuple[str, ...]
    """The columns that identify a row: no two rows agree in all of them."""
    entries: Mapping[str, Entry]
    spread: tuple[str, str] | None = None
    """Two entries that a file may give as a grid instead: the first in its headers, the second in its cells."""
