"""Hashes of watched rows. Each transaction logs what the rows that it changed were before, and what they are after."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypedDict

from django.apps import apps
from django.db import models
from django.db.models import Q

from capital.engine.core.encoding import digest
from capital.governance.models import Watched

ABSENT = ""
"""The hash of a row that is not there."""
HASH_LENGTH = 32
IDS_PER_QUERY = 900
WATCHED_IN_OTHER_PACKAGES = {
    "mfa.authenticator": ("last_used_at",),
    "socialaccount.socialaccount": ("last_login", "extra_data"),
    "socialaccount.socialapp": (),
}
"""Second factors, linked identities and identity providers, each with the fields that decide nothing."""
_NO_DEFAULT = object()

Hashes = dict[int, str]
"""The hashes of one model's rows, by their ids."""


class Transition(TypedDict):
    """What one transaction did to the rows of one model."""

    model: str
    before: str
    """One hash of what those rows were. With it, a later write cannot hide an edit that was made in the database."""
    after: dict[str, str]
    """The hash of each row, by its id."""


_earlier: ContextVar[dict[str, Hashes] | None] = ContextVar("earlier", default=None)
"""What the rows that the current transaction writes were at its start, by the label of their model."""


def watched_labels() -> list[str]:
    """The labels of all the watched models."""
    labels = list(WATCHED_IN_OTHER_PACKAGES)
    for model in apps.get_models():
        if issubclass(model, Watched) and not model._meta.proxy:
            labels.append(model._meta.label_lower)
    return sorted(labels)


def _default_of(field: models.Field) -> object:
    if callable(field.default) and field.default not in (dict, list):
        return _NO_DEFAULT  # Such as the present time, which is another at each call.
    return field.get_default()


def _watched_defaults(model: type[models.Model]) -> dict[str, object]:
    """The default of each column that is hashed."""
    label = model._meta.label_lower
    unwatched = model.UNWATCHED_FIELDS if issubclass(model, Watched) else WATCHED_IN_OTHER_PACKAGES[label]
    return {field.attname: _default_of(field) for field in model._meta.concrete_fields if field.name not in unwatched}


def _plain(value: Any) -> Any:
    """The value as both databases give it back. PostgreSQL's JSON has no minus zero, and writes 1e16 out."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if type(value) in (int, float):
        return float(value) + 0.0  # Adding zero turns minus zero into zero.
    return value


def _hashes(rows: models.QuerySet) -> Hashes:
    defaults = _watched_defaults(rows.model)
    encoder = json.JSONEncoder(sort_keys=True, default=str)
    hashes = {}
    for row in rows.order_by().values(*defaults).iterator():
        # Defaults are left out, so that a column which a later release adds changes no hash until it is used.
        stated = {name: _plain(value) for name, value in row.items() if value != defaults[name]}
        hashes[row["id"]] = digest(encoder.encode(stated).encode())[:HASH_LENGTH]
    return hashes


def stored_hashes(label: str) -> Hashes:
    """The hashes of all the model's rows."""
    return _hashes(apps.get_model(label)._base_manager.all())


def hashes_of(model: type[models.Model], ids: Sequence[int]) -> Hashes:
    """The hashes of the rows with these ids, which is `ABSENT` where there is none."""
    hashes = dict.fromkeys(ids, ABSENT)
    for start in range(0, len(ids), IDS_PER_QUERY):
        batch = ids[start : start + IDS_PER_QUERY]
        # The rows of one load are numbered without gaps, and a range is much quicker to ask for than a list.
        is_range = max(batch) - min(batch) + 1 == len(set(batch))
        wanted = Q(pk__range=(min(batch), max(batch))) if is_range else Q(pk__in=batch)
        hashes |= _hashes(model._base_manager.filter(wanted))
    return hashes


def joint_hash(hashes: Mapping[int, str]) -> str:
    """One hash that stands for those of several rows."""
    return digest(json.dumps(sorted(hashes.items())).encode())


def note_earlier(model: type[models.Model], hashes: Hashes) -> None:
    """Notes what rows were before a write. If the transaction writes a row twice, the first note stands."""
    earlier = _earlier.get()
    if earlier is None:
        raise RuntimeError("A watched row is written inside audit.audited().")
    table_model = model._meta.concrete_model or model
    noted = earlier.setdefault(table_model._meta.label_lower, {})
    for row_id, row_hash in hashes.items():
        noted.setdefault(row_id, row_hash)


def is_collecting() -> bool:
    """Whether an enclosing block already collects the writes."""
    return _earlier.get() is not None


@contextmanager
def collecting() -> Iterator[dict[str, Hashes]]:
    """Collects what the watched rows that the block writes were before it."""
    earlier: dict[str, Hashes] = {}
    token = _earlier.set(earlier)
    try:
        yield earlier
    finally:
        _earlier.reset(token)


def transitions_from(earlier: Mapping[str, Hashes]) -> list[Transition]:
    """Compares the rows with what they were. A write that changed nothing, or was taken back, is left out."""
    transitions = []
    for label, before in earlier.items():
        after = hashes_of(apps.get_model(label), list(before))
        changed = [row_id for row_id in before if after[row_id] != before[row_id]]
        if changed:
            transition = Transition(
                model=label,
                before=joint_hash({row_id: before[row_id] for row_id in changed}),
                after={str(row_id): after[row_id] for row_id in changed},
            )
            transitions.append(transition)
    return transitions
