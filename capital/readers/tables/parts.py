"""Which data each warning from reading belongs to, so that it can be stored with them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from capital.engine.core.dated import ALWAYS
from capital.engine.core.findings import Finding

WHOLE_TABLE = ""
"""The name of the one part of a table that is always loaded whole."""
FOR_EVER = date(2999, 12, 31)


@dataclass(frozen=True)
class Part:
    """What one file gave of one portfolio, factor or table, and the warnings from reading it.

    A part with no warnings matters too: it ends those of an earlier reading of the same days.
    """

    table: str
    name: str
    warnings: tuple[Finding, ...]
    first_day: date = ALWAYS
    last_day: date = FOR_EVER


def warnings_among(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The findings that are warnings, each once."""
    return tuple(dict.fromkeys(finding for finding in findings if finding.severity == "warning"))


def warnings_on(day: date, readings: Sequence[Part]) -> tuple[Finding, ...]:
    """The warnings of the last reading that covers the day. `readings` are of one table and name, the oldest first."""
    for part in reversed(readings):
        if part.first_day <= day <= part.last_day:
            return part.warnings
    return ()
