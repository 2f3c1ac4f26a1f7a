"""Hashes of append-only rows. Kept in the audit log, they show a row that was changed, removed or slipped in."""

import json
from collections.abc import Sequence
from typing import TypedDict

from django.apps import apps

from capital.engine.core.encoding import digest
from capital.governance.models import AppendOnly


class Seal(TypedDict):
    """The hash of the rows of one model whose primary keys run from `first` to `last`."""

    model: str
    first: int
    last: int
    fields: list[str]
    """The columns that are hashed. They are listed so that a column added by a later release leaves the seal valid."""
    count: int
    hash: str


def _plain_float(text: str) -> float:
    return float(text) + 0.0  # Adding zero turns minus zero into zero.


def _hash_rows(label: str, first: int, last: int, fields: list[str]) -> str:
    rows = apps.get_model(label)._default_manager.filter(pk__range=(first, last))
    values = list(rows.order_by("pk").values_list(*fields))
    # PostgreSQL's JSON has no minus zero and writes 1e16 out, so numbers are read back as plain floats.
    plain_values = json.loads(json.dumps(values, default=str), parse_int=float, parse_float=_plain_float)
    return digest(json.dumps(plain_values, sort_keys=True).encode())


def _has_values_in_later_columns(seal: Seal) -> bool:
    """Whether a column that was added after the rows were sealed holds anything but its default in them."""
    model = apps.get_model(seal["model"])
    rows = model._default_manager.filter(pk__range=(seal["first"], seal["last"]))
    for field in model._meta.concrete_fields:
        if field.attname not in seal["fields"] and field.name not in model.CHANGING_FIELDS:
            default = field.get_default()
            if any(value != default for value in rows.values_list(field.attname, flat=True)):
                return True
    return False


def is_intact(seal: Seal) -> bool:
    """Whether the stored rows are still as they were sealed."""
    if _has_values_in_later_columns(seal):
        return False
    return _hash_rows(seal["model"], seal["first"], seal["last"], seal["fields"]) == seal["hash"]


def _seal(model: type[AppendOnly], ids: list[int]) -> Seal:
    label = model._meta.label_lower
    fields = [field.attname for field in model._meta.concrete_fields if field.name not in model.CHANGING_FIELDS]
    return Seal(
        model=label,
        first=min(ids),
        last=max(ids),
        fields=fields,
        count=len(ids),
        hash=_hash_rows(label, min(ids), max(ids), fields),
    )


def seal_rows(rows: Sequence[AppendOnly]) -> list[Seal]:
    """Makes one seal for each model. Rows added in one audited transaction have no others between them."""
    ids_by_model: dict[type[AppendOnly], list[int]] = {}
    for row in rows:
        ids_by_model.setdefault(type(row), []).append(row.pk)
    return [_seal(model, ids) for model, ids in ids_by_model.items()]
