"""Things that do not stop a calculation, and that its approver must see."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["info", "warning"]


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    message: str


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items as running text, and how many were left out."""
    words = [str(item) for item in items]
    hidden = len(words) - most
    return ", ".join(words[:most]) + (f" and {hidden} more" if hidden > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
