"""Records the warnings that an approver accepts until a date, as part of their approval of a statement."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding
from capital.governance import audit
from capital.governance.models import Approval, Decision, Event, Verb
from reports.models import Acceptance, Statement

LONGEST_ACCEPTANCE = timedelta(days=366)


@dataclass(frozen=True)
class AcceptanceRequest:
    """What an approver asks for: that the finding with this index may stand until the day, and why."""

    index: int
    last_day: date | None
    reason: str


def _acceptance(statement: Statement, decision: Decision, finding: Finding, request: AcceptanceRequest) -> Acceptance:
    if finding.severity != "warning" or finding.identity is None:
        raise InputError(f"This cannot be accepted for other days: {finding.message}")
    reason = request.reason.strip()
    if request.last_day is None or not reason:
        raise InputError(f"Give both a last day and a reason, or neither, to accept: {finding.message}")
    latest = max(statement.day, timezone.now().date()) + LONGEST_ACCEPTANCE
    if not statement.day <= request.last_day <= latest:
        raise InputError(
            f"A warning cannot be accepted until {request.last_day}. Choose a day from {statement.day} to {latest}."
        )
    return Acceptance(
        entity=statement.entity,
        decision=decision,
        code=finding.identity.code,
        subject=finding.identity.subject,
        first_day=statement.day,
        last_day=request.last_day,
        reason=reason,
    )


def accept_warnings(approval: Approval, requests: Sequence[AcceptanceRequest]) -> None:
    """Adds the acceptances to the approval that was just given. Call it in the same audited transaction.

    Whoever may not approve a statement therefore cannot accept its warnings either.
    """
    if not requests:
        return
    statement = approval.record
    decision = approval.decisions.get(revision=approval.revision)
    if not isinstance(statement, Statement) or decision.verb != Verb.APPROVE:
        raise InputError("A warning can be accepted only with the approval of a statement.")
    findings = dict(enumerate(statement.findings()))
    for request in requests:
        if request.index not in findings:
            raise InputError("The statement has no such warning. Look at it again.")
        finding = findings[request.index]
        acceptance = _acceptance(statement, decision, finding, request)
        acceptance.save()
        summary = f"Accepted until {acceptance.last_day}: {finding.message}"
        audit.record(Event.WARNING_ACCEPTED, summary, user=decision.user, entity=statement.entity, rows=[acceptance])
