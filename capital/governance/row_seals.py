"""Hashes of append-only rows. Kept in the audit log, they show a row that was changed, removed or slipped in."""

import json
from collections.abc import Sequence
from typing import Any

from django.apps import apps

from capital.engine.core.encoding import digest
from capital.governance.models import AppendOnly

Seal = dict[str, Any]


def hash_of(seal: Seal) -> str:
    rows = apps.get_model(seal["model"])._default_manager.filter(pk__range=(seal["first"], seal["last"]))
    values = list(rows.order_by("pk").values_list(*seal["fields"]))
    # PostgreSQL's JSON has no minus zero and writes 1e16 out, so numbers are read back as plain floats.
    plain = json.loads(json.dumps(values, default=str), parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return digest(json.dumps(plain, sort_keys=True).encode())


def seal_rows(rows: Sequence[AppendOnly]) -> list[Seal]:
    """One seal for each model. Rows added in one audited transaction have no others between them."""
    seals = []
    for model in dict.fromkeys(type(row) for row in rows):
        keys = [row.pk for row in rows if type(row) is model]
        # The fields are listed, so that a column added by a later release leaves old seals valid.
        fields = [field.attname for field in model._meta.concrete_fields if field.name not in model.CHANGING_FIELDS]
        seal = {"model": model._meta.label_lower, "first": min(keys), "last": max(keys), "fields": fields}
        seals.append(seal | {"count": len(keys), "hash": hash_of(seal)})
    return seals
