"""The audit log: each entry's HMAC covers the one before it, under a key that the database never holds."""

import hashlib
import hmac
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from capital.engine.core.encoding import digest, encode_json
from capital.engine.core.errors import InputError
from capital.governance import row_states
from capital.governance.models import AppendOnly, AuditEntry, ChainHead, Event, LegalEntity, User
from capital.governance.row_seals import seal_rows

WRITE_LOCK = 0x41745269  # Any number that no other user of the database takes for an advisory lock.
KEY_ID_LENGTH = 16


def _id_of(key: str) -> str:
    return digest(f"key id:{key}".encode())[:KEY_ID_LENGTH]


def _current_key_id() -> str:
    return _id_of(str(settings.AUDIT_KEY))


def _last_entrys_key_id() -> str | None:
    return AuditEntry.objects.order_by("-sequence").values_list("key_id", flat=True).first()


def keys() -> dict[str, bytes]:
    """The audit keys by their id. The last is in use, and the earlier ones only check what they wrote."""
    texts = [str(key) for key in (*settings.OLD_AUDIT_KEYS, settings.AUDIT_KEY)]
    # An empty entry in the list of old keys is no key.
    return {_id_of(text): text.encode() for text in texts if text}


def _mac(key_id: str, *parts: object) -> str:
    key = keys().get(key_id)
    if not key:
        return "no key"
    return hmac.new(key, encode_json(parts), hashlib.sha256).hexdigest()


def entry_mac(entry: AuditEntry, previous_mac: str) -> str:
    """The MAC that the entry must have, if it follows the entry with `previous_mac`."""
    return _mac(
        entry.key_id,
        "entry",
        previous_mac,
        entry.sequence,
        entry.time.isoformat(),
        entry.actor,
        entry.entity_id,
        entry.key_id,
        entry.event,
        entry.summary,
        entry.details_json,
    )


def _head_seal(key_id: str, sequence: int, mac: str) -> str:
    return _mac(key_id, "head", sequence, mac)


def is_sealed(head: ChainHead) -> bool:
    """Whether the key of the last entry sealed the head. So a retired key seals nothing after its time."""
    key_id = _last_entrys_key_id() or _current_key_id()
    if key_id not in keys():
        return False
    expected = _head_seal(key_id, head.sequence, head.mac)
    return hmac.compare_digest(head.seal.encode(), expected.encode())


@contextmanager
def audited() -> Iterator[None]:
    """A transaction that no other audited one overlaps. The chain has one end, so its writers queue anyway.

    Taking this one lock first also rules out deadlocks. On SQLite every transaction already holds it.
    The outermost one ends by logging the watched rows that were changed in it.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
        if row_states.is_collecting():
            yield
            return
        with row_states.collecting() as earlier:
            yield
            if not transaction.get_rollback():
                _record_transitions(row_states.transitions_from(earlier))


def _record_transitions(transitions: list[row_states.Transition]) -> None:
    if not transitions:
        return
    counts = [f"{len(transition['after']):,} of {transition['model']}" for transition in transitions]
    record(Event.ROWS_SEALED, f"Sealed changed rows: {', '.join(counts)}", user=None, entity=None, states=transitions)


def _current_key_was_retired() -> bool:
    """Whether the key in use wrote earlier entries, but another key has written since."""
    if len(keys()) == 1 or _last_entrys_key_id() == _current_key_id():
        return False
    return AuditEntry.objects.filter(key_id=_current_key_id()).exists()


def _verified_end() -> tuple[int, str]:
    """The sequence number and the MAC of the last entry, if this process may write after it."""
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
    if _current_key_was_retired():
        raise InputError("Nothing was stored: ATRISK_AUDIT_KEY is a key that was retired. Set the new one.")
    return head.sequence, head.mac


def record(
    event: Event,
    summary: str,
    *,
    user: User | None,
    entity: LegalEntity | None,
    rows: Sequence[AppendOnly] = (),
    **details: object,
) -> AuditEntry:
    """Appends an entry. Inside a caller's transaction, it stands or falls with the action it records.

    `rows` are the append-only rows that the action added. The entry holds their hashes.
    """
    with audited():
        if rows:
            details["rows"] = seal_rows(rows)
        previous_sequence, previous_mac = _verified_end()
        if not previous_sequence:
            # A new database is watched from its first row, so it never takes a starting point.
            details["watched"] = row_states.watched_labels()
        entry = AuditEntry(
            sequence=previous_sequence + 1,
            time=timezone.now(),
            actor=user.username if user else "",
            entity=entity,
            event=event,
            summary=summary,
            details_json=encode_json(details).decode(),
            key_id=_current_key_id(),
        )
        entry.mac = entry_mac(entry, previous_mac)
        entry.save(force_insert=True)
        seal = _head_seal(entry.key_id, entry.sequence, entry.mac)
        ChainHead(pk=1, sequence=entry.sequence, mac=entry.mac, seal=seal).save()
    return entry
