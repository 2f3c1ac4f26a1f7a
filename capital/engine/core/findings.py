"""Things that do not stop a calculation, and that its approver must see."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal, NamedTuple

Severity = Literal["info", "warning"]

MOST_LISTED = 8
HASH_CHARACTERS = 12
SHORTENED_LIST = re.compile(r" and \d+ more\b")
"""How `listed` ends a list of which it hides some."""
CODES_THAT_NEED_A_SUBJECT = ("new_exception", "manual_adjustment")
"""The messages of these do not say which day or which adjustment they are about."""


class Identity(NamedTuple):
    """What makes two findings, on different statements, the same one."""

    code: str
    subject: str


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

    @property
    def identity(self) -> Identity | None:
        """The code and the subject. It is None if the finding cannot be told from another of its kind.

        Without a subject, the whole message stands in, provided that it names all that the finding is about.
        """
        if self.subject:
            return Identity(self.code, self.subject)
        if self.code in CODES_THAT_NEED_A_SUBJECT or SHORTENED_LIST.search(self.message):
            return None
        return Identity(self.code, self.message)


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


def without_counts(message: str) -> str:
    """The message with its counts blanked out and its dates kept: a subject for a shortfall that shrinks daily."""
    return re.sub(r"(?<![\w-])\d[\d,]* (?=of the |business days)", "some ", message)
