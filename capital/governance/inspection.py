"""Finds what has been altered behind the application's back."""

import hmac
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.apps import apps

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, blobs, guards, row_seals
from capital.governance.models import AppendOnly, Approval, AuditEntry, Blob, ChainHead, Decision, Event, RoleGrant
from capital.governance.models.approvals import ApprovalState, DecisionFacts
from capital.governance.row_history import RowHistory

CHECKED_BY_OTHER_MEANS = (Approval, AuditEntry, Blob, Decision)
"""The append-only models whose rows have no seals."""
MAC_LENGTH = 64
BLOBS_IN_MEMORY = 20


@dataclass(frozen=True)
class Inspection:
    """How much was checked, where the audit log ends, and what is wrong. No problems means that all is intact."""

    entries: int
    blobs: int
    head: str
    problems: list[str]


@dataclass
class _Log:
    """The audit log as read so far: where it ends, and what its sound entries say should be stored."""

    entries: int = 0
    last_sequence: int = 0
    last_mac: str = ""
    keys_used: list[str] = field(default_factory=list)
    """The ids of the keys, in the order in which they came into use."""
    decisions: dict[int, DecisionFacts] = field(default_factory=dict)
    """The decisions, by the sequence number of their entry."""
    approvals: dict[int, ApprovalState] = field(default_factory=dict)
    revoked_grants: set[int] = field(default_factory=set)
    seals: list[row_seals.Seal] = field(default_factory=list)
    watched_rows: RowHistory = field(default_factory=RowHistory)

    @property
    def head(self) -> str:
        return f"{self.last_sequence}:{self.last_mac}"

    def believe(self, entry: AuditEntry) -> None:
        """Takes note of what an entry says, once it has been verified."""
        if entry.key_id not in self.keys_used:
            self.keys_used.append(entry.key_id)
        details = entry.details
        self.seals += details.get("rows", [])
        self.watched_rows.replay(entry, details.get("watched", []), details.get("states", []))
        if entry.event == Event.DECISION:
            self.decisions[entry.sequence] = details["decision"]
            self.approvals[details["approval"]["id"]] = details["approval"]
        elif entry.event == Event.ROLE_REVOKED:
            self.revoked_grants.add(details["grant"])


def _entry_problem(entry: AuditEntry, log: _Log, known_keys: set[str]) -> str:
    """What is wrong with an entry as the next one of the log. It is empty if the entry is sound."""
    if entry.sequence != log.last_sequence + 1:
        return f"The audit log jumps from entry {log.last_sequence} to {entry.sequence}: entries were removed."
    if entry.key_id not in known_keys:
        return f"Audit entry {entry.sequence} was not written with this audit key, or with an old one that is listed."
    retired_keys = log.keys_used[:-1]
    if entry.key_id in retired_keys:
        return f"Audit entry {entry.sequence} was written with a key that had been retired."
    if not hmac.compare_digest(entry.mac.encode(), audit.entry_mac(entry, log.last_mac).encode()):
        return f"Audit entry {entry.sequence} was edited or moved, or the one before it was."
    return ""


def _read_log() -> tuple[_Log, list[str]]:
    """Verifies each entry in turn. Returns what the sound ones say, and the problems of the others."""
    log = _Log()
    problems = []
    known_keys = set(audit.keys())
    for entry in AuditEntry.objects.order_by("sequence").iterator():
        problem = _entry_problem(entry, log, known_keys)
        if problem:
            problems.append(problem)
        else:
            log.believe(entry)
        log.entries += 1
        log.last_sequence = entry.sequence
        log.last_mac = entry.mac
    return log, problems


def _stored_head_problems(log: _Log) -> Iterator[str]:
    head = ChainHead.objects.first()
    if head is None:
        if log.last_sequence:
            yield "The record of where the audit log ends is missing."
    elif not audit.is_sealed(head):
        yield "The record of where the audit log ends was altered, or the audit key is not the one that sealed it."
    elif str(head) != log.head:
        yield (
            f"The audit log ends at entry {log.last_sequence}, and was sealed at {head.sequence}: its end was changed."
        )


def _known_head_problems(head: str) -> Iterator[str]:
    sequence, _, mac = head.strip().partition(":")
    if not sequence.isdecimal() or len(mac) != MAC_LENGTH:
        raise InputError(f"'{head}' is not a chain head. Copy it whole from an approved document: NUMBER:HASH.")
    if not AuditEntry.objects.filter(sequence=int(sequence), mac=mac).exists():
        yield f"The audit log does not hold the head {head}: it was cut short or replaced."


def _decision_problems(log: _Log) -> Iterator[str]:
    unmatched = dict(log.decisions)
    for decision in Decision.objects.iterator():
        logged = unmatched.pop(decision.entry_id, None)
        if logged != decision.facts():
            yield f"Decision {decision.pk} ({decision}) is not what the audit log recorded."
    for sequence in unmatched:
        yield f"The decision of audit entry {sequence} is missing."


def _approval_problems(log: _Log) -> Iterator[str]:
    unmatched = dict(log.approvals)
    for approval in Approval.objects.iterator():
        logged = unmatched.pop(approval.pk, None)
        if logged != approval.state():
            yield f"The state of '{approval}' is not what its last decision left."
    for state in unmatched.values():
        yield f"The approval of '{state['title']}' is missing."


def _altered_revocations(log: _Log) -> Iterator[str]:
    for grant in RoleGrant.objects.filter(pk__in=log.revoked_grants, revoked=False):
        yield f"'{grant}' was revoked, and is active again."
    for grant in RoleGrant.objects.filter(revoked=True).exclude(pk__in=log.revoked_grants):
        yield f"'{grant}' was revoked outside AtRisk."


def _changed_rows(log: _Log) -> Iterator[str]:
    for seal in log.seals:
        if not row_seals.is_intact(seal):
            rows = f"Row {seal['first']}" if seal["count"] == 1 else f"One of rows {seal['first']} to {seal['last']}"
            yield f"{rows} of {seal['model']} was changed or removed."


def _unsealed_rows(log: _Log) -> Iterator[str]:
    sealed: Counter[str] = Counter()
    for seal in log.seals:
        sealed[seal["model"]] += seal["count"]
    for model in apps.get_models():
        if issubclass(model, AppendOnly) and model not in CHECKED_BY_OTHER_MEANS:
            label = model._meta.label_lower
            extra = model._default_manager.count() - sealed[label]
            if extra > 0:
                yield f"{label} has {extra} more rows than the audit log accounts for."


def _missing_blobs() -> Iterator[str]:
    """A removed blob shows as a reference to nothing, which the database may have been told not to check."""
    for model in apps.get_models():
        columns = [column.attname for column in model._meta.concrete_fields if column.related_model is Blob]
        for column in columns:
            dangling = model._default_manager.exclude(**{f"{column}__in": Blob.objects.values("pk")})
            for digest in dangling.values_list(column, flat=True):
                if digest:
                    yield f"The stored content {digest}, which {model._meta.label_lower} refers to, is missing."


def _altered_blobs() -> Iterator[str]:
    for digest, compressed in Blob.objects.values_list("digest", "compressed").iterator(chunk_size=BLOBS_IN_MEMORY):
        try:
            blobs.unpack(digest, compressed)
        except InputError as error:
            yield str(error)


def inspect(known_heads: list[str]) -> Inspection:
    """Verifies the audit log, and checks the stored rows, blobs and triggers against it.

    `known_heads` come from outside the database. They show a log that was rolled back together with its seal.
    """
    with audit.audited():
        log, problems = _read_log()
        problems += _stored_head_problems(log)
        for head in known_heads:
            problems += _known_head_problems(head)
        problems += _decision_problems(log)
        problems += _approval_problems(log)
        problems += _altered_revocations(log)
        problems += _changed_rows(log)
        problems += _unsealed_rows(log)
        problems += log.watched_rows.problems()
        problems += _missing_blobs()
    # Reading every blob is slow, and needs no lock: each is checked against its own hash.
    problems += _altered_blobs()
    missing_triggers = guards.missing()
    if missing_triggers:
        problems.append(
            f"These triggers are missing or off: {listed(missing_triggers)}. `atrisk migrate` puts them back."
        )
    return Inspection(log.entries, Blob.objects.count(), log.head, problems)
