"""The audit log: each entry's HMAC covers the one before it, under a key that the database never holds."""

import hashlib
import hmac
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from capital.engine.core.encoding import digest, encode_json
from capital.engine.core.errors import InputError
from capital.governance.models import AppendOnly, AuditEntry, ChainHead, Event, LegalEntity, User
from capital.governance.row_seals import seal_rows

WRITE_LOCK = 0x41745269  # Any number that no other user of the database takes for an advisory lock.


def keys() -> dict[str, bytes]:
    """By their id, the one in use last. Earlier ones only check what they wrote."""
    return {key_id(str(key)): str(key).encode() for key in (*settings.OLD_AUDIT_KEYS, settings.AUDIT_KEY)}


def key_id(key: str = "") -> str:
    return digest(f"key id:{key or settings.AUDIT_KEY}".encode())[:16]


def _mac(its_key: str, *parts: Any) -> str:
    key = keys().get(its_key)
    return hmac.new(key, encode_json(parts), hashlib.sha256).hexdigest() if key else "no key"


def entry_mac(entry: AuditEntry, previous_mac: str) -> str:
    where = (entry.sequence, entry.time.isoformat(), entry.actor, entry.entity_id, entry.key_id)
    return _mac(entry.key_id, "entry", previous_mac, *where, entry.event, entry.summary, entry.details_json)


def is_sealed(head: ChainHead) -> bool:
    """By the key of the last entry, so that a retired key cannot seal anything after its own time."""
    its_key = AuditEntry.objects.values_list("key_id", flat=True).first() or key_id()
    return its_key in keys() and hmac.compare_digest(
        head.seal.encode(), _mac(its_key, "head", head.sequence, head.mac).encode()
    )


@contextmanager
def audited() -> Iterator[None]:
    """A transaction that no other audited one overlaps. The chain has one end, so its writers queue anyway.

    Taking this one lock first also rules out deadlocks. On SQLite every transaction already holds it.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
        yield


def _sound_head() -> tuple[int, str]:
    head = ChainHead.objects.first()
    if head is None and not AuditEntry.objects.exists():
        return 0, ""
    # Going on from a head that does not verify would seal over whatever was done to the log.
    if head is None or not is_sealed(head):
        raise InputError(
            "Nothing was stored: the audit log does not verify with this audit key. Restore the key (ATRISK_AUDIT_KEY,"
            " or keys/audit.key under ATRISK_HOME) or list it in ATRISK_OLD_AUDIT_KEYS, then run `atrisk audit`."
        )
    # A process that was not given the new key cannot get here. One that was given the two the wrong way round can.
    if (
        len(keys()) > 1
        and AuditEntry.objects.values_list("key_id", flat=True).first() != key_id()
        and AuditEntry.objects.filter(key_id=key_id()).exists()
    ):
        raise InputError("Nothing was stored: ATRISK_AUDIT_KEY is a key that was retired. Set the new one.")
    return head.sequence, head.mac


def record(
    event: Event,
    summary: str,
    *,
    user: User | None,
    entity: LegalEntity | None,
    rows: Sequence[AppendOnly] = (),
    **details: Any,
) -> AuditEntry:
    """Appends an entry. Inside a caller's transaction, it stands or falls with the action it records.

    `rows` are the append-only rows that the action added. The entry holds their hashes.
    """
    with audited():
        if rows:
            details["rows"] = seal_rows(rows)
        sequence, previous_mac = _sound_head()
        entry = AuditEntry(
            sequence=sequence + 1,
            time=timezone.now(),
            actor=user.username if user else "",
            entity=entity,
            event=event,
            summary=summary,
            details_json=encode_json(details).decode(),
            key_id=key_id(),
        )
        entry.mac = entry_mac(entry, previous_mac)
        entry.save(force_insert=True)
        ChainHead(
            pk=1, sequence=entry.sequence, mac=entry.mac, seal=_mac(entry.key_id, "head", entry.sequence, entry.mac)
        ).save()
    return entry
