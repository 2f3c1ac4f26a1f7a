"""Tells a statement's standing warnings from its new and changed ones. Only the latter need to be acknowledged."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum

from capital.engine.core.findings import Finding, Identity


class State(Enum):
    """How a finding relates to what approvers have seen before."""

    INFORMATION = "Information"
    NEW = "New"
    CHANGED = "Changed"
    LAPSED = "Acceptance ended"
    UNCHANGED = "Unchanged"
    ACCEPTED = "Accepted"


@dataclass(frozen=True)
class Accepted:
    """An approver's acceptance of a warning, for the statements up to `last_day`."""

    last_day: date
    person: str
    reason: str


@dataclass(frozen=True)
class Signed:
    """The last approved statement, as far as the next one is compared with it."""

    day: date
    findings: Sequence[Finding]


@dataclass(frozen=True)
class Standing:
    """A finding with its state, and a sentence that explains the state."""

    finding: Finding
    state: State
    remark: str = ""

    @property
    def message(self) -> str:
        return self.finding.message

    @property
    def needs_tick(self) -> bool:
        return self.state in (State.NEW, State.CHANGED, State.LAPSED)


def _standing(finding: Finding, day: date, signed: Signed | None, accepted: Mapping[Identity, Accepted]) -> Standing:
    if finding.severity != "warning":
        return Standing(finding, State.INFORMATION)
    if finding.identity is None:
        return Standing(finding, State.NEW)

    acceptance = accepted.get(finding.identity)
    if acceptance and day <= acceptance.last_day:
        remark = f"Accepted until {acceptance.last_day} by {acceptance.person}: {acceptance.reason}"
        return Standing(finding, State.ACCEPTED, remark)
    if signed is None:
        return Standing(finding, State.NEW)

    messages_signed = [earlier.message for earlier in signed.findings if earlier.identity == finding.identity]
    if not messages_signed:
        return Standing(finding, State.NEW)
    if acceptance and signed.day <= acceptance.last_day:
        return Standing(finding, State.LAPSED, f"It was accepted until {acceptance.last_day}.")
    if finding.message in messages_signed:
        return Standing(finding, State.UNCHANGED, f"As on the approved statement of {signed.day}.")
    return Standing(finding, State.CHANGED, f"On {signed.day} it read: {messages_signed[0]}")


def standings(
    findings: Iterable[Finding], day: date, signed: Signed | None, accepted: Mapping[Identity, Accepted]
) -> list[Standing]:
    """The standing of each finding of a day's statement, given the last approved one and the latest acceptances."""
    return [_standing(finding, day, signed, accepted) for finding in findings]
