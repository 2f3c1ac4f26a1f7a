"""Things that do not stop a calculation, and that its approver must see."""

from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal

Severity = Literal["info", "warning"]

MOST_LISTED = 8
HASH_CHARACTERS = 12


@dataclass(frozen=True)
class Finding:
    """One thing for the approver to see."""

    code: str
    """A stable name for the kind of finding, such as `carried_quote`."""
    severity: Severity
    message: str
    subject: str = ""
    """What it is about, such as the names of factors, with no date or amount that changes from day to day.

    The code and the subject are its identity: a warning whose identity was seen before is a standing one.
    """


def listed(items: Iterable[object], most: int = MOST_LISTED) -> str:
    """The first few items as running text, and how many were left out."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    if len(words) > most:
        return f"{shown} and {len(words) - most} more"
    return shown


def counted(number: int, noun: str) -> str:
    """The number and its noun, such as "1 day" or "1,200 days"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def subject_of(names: Iterable[object]) -> str:
    """A subject that stands for exactly these names, in any order. A long list is shortened, and ends in its hash."""
    words = sorted({str(name) for name in names})
    if len(words) <= MOST_LISTED:
        return ", ".join(words)
    fingerprint = sha256("\n".join(words).encode(errors="replace")).hexdigest()[:HASH_CHARACTERS]
    return f"{listed(words)} ({fingerprint})"
