"""The steps of four-eyes approval. Each is one transaction with its decision and its audit entry."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import TypedDict, TypeVar

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, blobs, eligibility, notifications
from capital.governance.models import Approval, Decision, Event, Governed, Status, User, Verb
from capital.governance.models.approvals import DECIDING_VERBS
from capital.governance.observers import observed

GovernedRecord = TypeVar("GovernedRecord", bound=Governed)

SHORTEST_HASH = 12
"""How many of the hash's first characters a person must give, to say what they decide on."""
STATUS_AFTER = {Verb.REJECT: Status.REJECTED, Verb.WITHDRAW: Status.WITHDRAWN, Verb.FILE: Status.FILED}


class _Changes(TypedDict, total=False):
    """The fields of an approval that a step sets."""

    status: Status
    stages: list[str]
    stages_passed: int
    due: date | None


def _update(approval: Approval, changes: _Changes) -> None:
    """Stores the changes only if the revision is still the one that was checked, so two decisions cannot cross."""
    values = {**changes, "revision": approval.revision + 1}
    is_updated = Approval.objects.filter(pk=approval.pk, revision=approval.revision).update(**values)
    if not is_updated:
        raise InputError(f"Someone else has just decided on '{approval}'. Look at it again.")
    for name, value in values.items():
        setattr(approval, name, value)


def _take_step(
    approval: Approval,
    verb: Verb,
    user: User | None,
    changes: _Changes,
    *,
    role: str = "",
    comment: str = "",
    acknowledged: Sequence[str] = (),
) -> None:
    """Moves the approval on, and stores the decision with its audit entry."""
    _update(approval, changes)
    decision = Decision(
        approval=approval,
        revision=approval.revision,
        verb=verb,
        user=user,
        signed_as=str(user) if user else "AtRisk",
        role=role,
        comment=comment,
        acknowledged=list(acknowledged),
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


def draft(record: GovernedRecord, *, user: User | None) -> GovernedRecord:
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
        _take_step(record.approval, Verb.DRAFT, user, _Changes())
    return record


def adopt(record: GovernedRecord, *, reason: str) -> GovernedRecord:
    """Puts a record in force without approval, for a start where there is nobody yet to approve it."""
    with audit.audited():
        draft(record, user=None)
        _take_step(record.approval, Verb.ADOPT, None, _Changes(status=Status.APPROVED), comment=reason)
    return record


def propose(record: GovernedRecord, *, user: User | None) -> GovernedRecord:
    """Drafts a record and, if a person is behind it, submits it. Otherwise it waits for a preparer."""
    with audit.audited():
        draft(record, user=user)
        if user:
            record.approval = decide(record.approval, Verb.SUBMIT, user=user, seen=record.approval.content_id)
    return record


def replace(approval: Approval, *, user: User | None) -> None:
    """Ends the workflow of a record that is not in force, because a later version takes its place."""
    with audit.audited():
        _take_step(approval, Verb.REPLACE, user, _Changes(status=Status.REPLACED, due=None))


def _changes_by(verb: Verb, approval: Approval) -> _Changes:
    if verb == Verb.SUBMIT:
        entity = approval.entity
        due = entity.business_days.shift(timezone.now().date(), entity.sign_off_days)
        return _Changes(status=Status.SUBMITTED, stages=eligibility.stages_for(approval), stages_passed=0, due=due)
    if verb == Verb.APPROVE:
        stages_passed = approval.stages_passed + 1
        is_last_stage = stages_passed == len(approval.stages)
        return _Changes(status=Status.APPROVED if is_last_stage else Status.SUBMITTED, stages_passed=stages_passed)
    return _Changes(status=STATUS_AFTER[verb])


def _require_eligibility(approval: Approval, verb: Verb, user: User, second_factor: bool) -> None:
    personal_obstacle = eligibility.personal_obstacle(approval, verb, user)
    if personal_obstacle:
        raise PermissionDenied(personal_obstacle)
    status_obstacle = eligibility.status_obstacle(approval, verb)
    if status_obstacle:
        raise InputError(status_obstacle)
    if verb in (Verb.APPROVE, Verb.FILE) and approval.entity.requires_mfa and not second_factor:
        raise InputError(
            f"{approval.entity} requires a second factor for this. On the pages, set one up under Second factor in "
            "your menu, then sign in again with it."
        )


def _require_what_was_seen(approval: Approval, seen: str, revision: int | None) -> None:
    if len(seen) < SHORTEST_HASH or not approval.content_id.startswith(seen.lower()):
        raise InputError(f"The hash you saw is not that of '{approval}'. Look at it again before you decide.")
    if revision is not None and revision != approval.revision:
        raise InputError(f"'{approval}' has moved on since you opened it. Look at it again.")
    if blobs.read_json(approval.content_id) != approval.record.content():
        raise blobs.AlteredError(f"'{approval}' no longer matches its hash. Run `atrisk audit`.")


def _acknowledged_codes(approval: Approval, acknowledged: Collection[int]) -> list[str]:
    """The codes of the findings that were ticked. It refuses unless each new or changed warning is among them."""
    codes = [finding.code for finding in approval.record.findings()]
    still_open = [codes[index] for index in approval.record.findings_to_acknowledge() if index not in acknowledged]
    if still_open:
        raise InputError(
            "Acknowledge each finding that is a new or changed warning before you approve."
            f" Still open: {listed(still_open)}."
        )
    return [code for index, code in enumerate(codes) if index in acknowledged]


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
    """Takes one step for a person, and returns the approval as it then stands.

    `seen` and `revision` are the hash and the state that the person was shown. `acknowledged` holds the indices of
    the findings that they ticked, and `second_factor` says whether they signed in with one.
    """
    comment = comment.strip()
    with audit.audited():
        approval = Approval.objects.select_related("entity").get(pk=approval.pk)
        _require_eligibility(approval, verb, user, second_factor)
        _require_what_was_seen(approval, seen, revision)
        if verb == Verb.REJECT and not comment:
            raise InputError("Say in a comment why you reject it, so that the preparer can mend it.")
        changes = _changes_by(verb, approval)
        role = approval.next_role if verb in DECIDING_VERBS else None
        codes = _acknowledged_codes(approval, acknowledged) if verb == Verb.APPROVE else []
        with observed(approval, takes_effect=changes.get("status") == Status.APPROVED):
            _take_step(approval, verb, user, changes, role=role or "", comment=comment, acknowledged=codes)
            if verb == Verb.APPROVE and approval.in_force:
                approval.record.take_effect()
        notifications.announce(approval, verb, user, comment)
    return approval
