"""The steps of four-eyes approval. Each is one transaction with its decision and its audit entry."""

from collections.abc import Collection
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, blobs, eligibility, notifications
from capital.governance.models import Approval, Decision, Event, Governed, Status, User, Verb

G = TypeVar("G", bound=Governed)

SHORTEST_HASH = 12


def _advance(
    approval: Approval,
    verb: Verb,
    user: User | None,
    changes: dict[str, Any],
    **particulars: Any,
) -> None:
    # Conditional on the revision that was checked, so that two decisions can never both build on it.
    changes = changes | {"revision": approval.revision + 1}
    if not Approval.objects.filter(pk=approval.pk, revision=approval.revision).update(**changes):
        raise InputError(f"Someone else has just decided on '{approval}'. Look at it again.")
    for name, value in changes.items():
        setattr(approval, name, value)
    signed_as = str(user) if user else "AtRisk"
    decision = Decision(
        approval=approval, revision=approval.revision, verb=verb, user=user, signed_as=signed_as, **particulars
    )
    decision.entry = audit.record(
        Event.DECISION,
        f"{verb.label}: {approval}",
        user=user,
        entity=approval.entity,
        rows=[approval.record] if verb == Verb.DRAFT else [],
        decision=decision.facts(),
        approval=approval.state(),
    )
    decision.save()


def draft(record: G, *, user: User | None) -> G:
    """Stores a new governed record. `user` counts as having prepared it."""
    with audit.audited():
        record.approval = Approval.objects.create(
            entity=record.entity,
            subject=record._meta.label_lower,
            title=str(record),
            content_id=blobs.store_json(record.content()),
        )
        record.save()
        record.approval.record = record
        _advance(record.approval, Verb.DRAFT, user, {})
    return record


def adopt(record: G, *, reason: str) -> G:
    """Puts a record in force without approval, for a start where there is nobody yet to approve it."""
    with audit.audited():
        draft(record, user=None)
        _advance(record.approval, Verb.ADOPT, None, {"status": Status.APPROVED}, comment=reason)
    return record


def propose(record: G, *, user: User | None) -> G:
    """Drafts a record and, if a person is behind it, submits it. Otherwise it waits for a preparer."""
    with audit.audited():
        draft(record, user=user)
        if user:
            record.approval = decide(record.approval, Verb.SUBMIT, user=user, seen=record.approval.content_id)
    return record


def replace(approval: Approval, *, user: User | None) -> None:
    with audit.audited():
        _advance(approval, Verb.REPLACE, user, {"status": Status.REPLACED, "due": None})


def _changes(approval: Approval, verb: Verb) -> dict[str, Any]:
    if verb == Verb.SUBMIT:
        entity = approval.entity
        due = entity.business_days.shift(timezone.now().date(), entity.sign_off_days)
        return {"status": Status.SUBMITTED, "stages": eligibility.stages_for(approval), "stages_passed": 0, "due": due}
    if verb == Verb.APPROVE:
        passed = approval.stages_passed + 1
        return {
            "stages_passed": passed,
            "status": Status.APPROVED if passed == len(approval.stages) else Status.SUBMITTED,
        }
    return {"status": {Verb.REJECT: Status.REJECTED, Verb.WITHDRAW: Status.WITHDRAWN, Verb.FILE: Status.FILED}[verb]}


def _require_what_was_seen(approval: Approval, seen: str, revision: int | None) -> None:
    if len(seen) < SHORTEST_HASH or not approval.content_id.startswith(seen.lower()):
        raise InputError(f"The hash you saw is not that of '{approval}'. Look at it again before you decide.")
    if revision is not None and revision != approval.revision:
        raise InputError(f"'{approval}' has moved on since you opened it. Look at it again.")
    if blobs.read_json(approval.content_id) != approval.record.content():
        raise blobs.AlteredError(f"'{approval}' no longer matches its hash. Run `atrisk audit`.")


def _acknowledged_codes(approval: Approval, acknowledged: Collection[int]) -> list[str]:
    findings = approval.record.findings()
    if unread := [finding.code for place, finding in enumerate(findings) if place not in acknowledged]:
        raise InputError(f"Acknowledge each finding before you approve. Still open: {listed(unread)}.")
    return [finding.code for finding in findings]


def decide(
    approval: Approval,
    verb: Verb,
    *,
    user: User,
    seen: str,
    revision: int | None = None,
    comment: str = "",
    acknowledged: Collection[int] = (),
    second_factor: bool = False,
) -> Approval:
    """Takes one step. `seen` and `revision` are the hash and the state that the person was shown."""
    with audit.audited():
        approval = Approval.objects.select_related("entity").get(pk=approval.pk)
        if obstacle := eligibility.personal_obstacle(approval, verb, user):
            raise PermissionDenied(obstacle)
        if obstacle := eligibility.status_obstacle(approval, verb):
            raise InputError(obstacle)
        if verb in (Verb.APPROVE, Verb.FILE) and approval.entity.requires_mfa and not second_factor:
            raise InputError(
                f"{approval.entity} requires a second factor for this. On the pages, set one up under Second factor in "
                "your menu, then sign in again with it."
            )
        _require_what_was_seen(approval, seen, revision)
        if verb == Verb.REJECT and not comment.strip():
            raise InputError("Say in a comment why you reject it, so that the preparer can mend it.")
        _advance(
            approval,
            verb,
            user,
            _changes(approval, verb),
            role=(approval.next_role or "") if verb in (Verb.APPROVE, Verb.REJECT) else "",
            comment=comment.strip(),
            acknowledged=_acknowledged_codes(approval, acknowledged) if verb == Verb.APPROVE else [],
        )
        if verb == Verb.APPROVE and approval.in_force:
            approval.record.take_effect()
        notifications.announce(approval, verb, user, comment)
    return approval
