"""Finds what has been altered behind the application's back."""

import hmac
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.apps import apps

from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed
from capital.governance import audit, blobs, guards, row_seals
from capital.governance.models import (
    AppendOnly,
    Approval,
    AuditEntry,
    Blob,
    ChainHead,
    Decision,
    Event,
    RoleGrant,
)

CHECKED_BY_OTHER_MEANS = (Approval, AuditEntry, Blob, Decision)


@dataclass
class _Log:
    """What the entries say should be stored."""

    entries: int = 0
    head: str = "0:"
    decisions: dict[int, dict[str, Any]] = field(default_factory=dict)
    approvals: dict[int, dict[str, Any]] = field(default_factory=dict)
    revoked: set[int] = field(default_factory=set)
    seals: list[row_seals.Seal] = field(default_factory=list)

    def note(self, entry: AuditEntry) -> None:
        details = entry.details
        self.seals += details.get("rows", [])
        if entry.event == Event.DECISION:
            self.decisions[entry.sequence] = details["decision"]
            self.approvals[details["approval"]["id"]] = details["approval"]
        elif entry.event == Event.ROLE_REVOKED:
            self.revoked.add(details["grant"])


@dataclass(frozen=True)
class Inspection:
    entries: int
    blobs: int
    head: str
    problems: list[str]


def _chain(log: _Log) -> Iterator[str]:
    sequence, mac, keys, keys_used = 0, "", audit.keys(), list[str]()
    for entry in AuditEntry.objects.order_by("sequence").iterator():
        if entry.sequence != sequence + 1:
            yield f"The audit log jumps from entry {sequence} to {entry.sequence}: entries were removed."
        elif entry.key_id not in keys:
            yield (
                f"Audit entry {entry.sequence} was not written with this audit key, or with an old one that is listed."
            )
        elif entry.key_id in keys_used[:-1]:
            yield f"Audit entry {entry.sequence} was written with a key that had been retired."
        elif hmac.compare_digest(entry.mac.encode(), audit.entry_mac(entry, mac).encode()):
            log.note(entry)
            keys_used += [entry.key_id] * (entry.key_id not in keys_used)
        else:
            yield f"Audit entry {entry.sequence} was edited or moved, or the one before it was."
        sequence, mac, log.entries = entry.sequence, entry.mac, log.entries + 1
    log.head, head = f"{sequence}:{mac}", ChainHead.objects.first()
    if head is None and sequence:
        yield "The record of where the audit log ends is missing."
    elif head and not audit.is_sealed(head):
        yield "The record of where the audit log ends was altered, or the audit key is not the one that sealed it."
    elif head and str(head) != log.head:
        yield f"The audit log ends at entry {sequence}, and was sealed at {head.sequence}: its end was changed."


def _workflow(log: _Log) -> Iterator[str]:
    for decision in Decision.objects.iterator():
        if log.decisions.pop(decision.entry_id, None) != decision.facts():
            yield f"Decision {decision.pk} ({decision}) is not what the audit log recorded."
    yield from (f"The decision of audit entry {sequence} is missing." for sequence in log.decisions)
    for approval in Approval.objects.iterator():
        if log.approvals.pop(approval.pk, None) != approval.state():
            yield f"The state of '{approval}' is not what its last decision left."
    yield from (f"The approval of '{state['title']}' is missing." for state in log.approvals.values())
    for grant in RoleGrant.objects.filter(pk__in=log.revoked, revoked=False):
        yield f"'{grant}' was revoked, and is active again."


def _rows(log: _Log) -> Iterator[str]:
    sealed: Counter[str] = Counter()
    for seal in log.seals:
        sealed[seal["model"]] += seal["count"]
        if row_seals.hash_of(seal) != seal["hash"]:
            rows = f"Row {seal['first']}" if seal["count"] == 1 else f"One of rows {seal['first']} to {seal['last']}"
            yield f"{rows} of {seal['model']} was changed or removed."
    for model in apps.get_models():
        if issubclass(model, AppendOnly) and model not in CHECKED_BY_OTHER_MEANS:
            extra = model._default_manager.count() - sealed[model._meta.label_lower]
            if extra > 0:
                yield f"{model._meta.label_lower} has {extra} more rows than the audit log accounts for."


def _references() -> Iterator[str]:
    """A removed blob shows as a reference to nothing, which the database may have been told not to check."""
    for model in apps.get_models():
        for reference in model._meta.concrete_fields:
            if reference.related_model is Blob:
                dangling = model._default_manager.exclude(**{f"{reference.attname}__in": Blob.objects.values("pk")})
                for digest in filter(None, dangling.values_list(reference.attname, flat=True)):
                    yield f"The stored content {digest}, which {model._meta.label_lower} refers to, is missing."


def _blobs() -> Iterator[str]:
    for digest, compressed in Blob.objects.values_list("digest", "compressed").iterator(chunk_size=20):
        try:
            blobs.unpack(digest, compressed)
        except InputError as error:
            yield str(error)


def _known_head(head: str) -> Iterator[str]:
    sequence, _, mac = head.strip().partition(":")
    if not sequence.isdecimal() or len(mac) != 64:
        raise InputError(f"'{head}' is not a chain head. Copy it whole from an approved document: NUMBER:HASH.")
    if not AuditEntry.objects.filter(sequence=int(sequence), mac=mac).exists():
        yield f"The audit log does not hold the head {head}: it was cut short or replaced."


def inspect(known_heads: list[str]) -> Inspection:
    """`known_heads` come from outside the database. They show a log that was rolled back together with its seal."""
    log = _Log()
    with audit.audited():
        problems = [*_chain(log), *(problem for head in known_heads for problem in _known_head(head))]
        problems += [*_workflow(log), *_rows(log), *_references()]
    problems += _blobs()
    if missing := guards.missing():
        problems.append(f"These triggers are missing or off: {listed(missing)}. `atrisk migrate` puts them back.")
    return Inspection(log.entries, Blob.objects.count(), log.head, problems)
