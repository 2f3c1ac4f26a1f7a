"""Stores the parameters of a book."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from capital.engine.book import ALWAYS
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.readers.settings import ModelSettings
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day

FROM_BOOK = "Loaded from the book's settings."


def _from_book(entity: LegalEntity, effective: date, values: dict[str, Any]) -> ParameterSet:
    return ParameterSet(entity=entity, effective=effective, values=values, reason=FROM_BOOK)


def store_parameters(*, entity: LegalEntity, models: Sequence[ModelSettings], user: User | None) -> list[ParameterSet]:
    """An entity's first parameters take effect at once. Later ones wait for approval."""
    stored = list(ParameterSet.objects.filter(entity=entity).select_related("approval").order_by("pk"))
    is_first = not stored and not entity.results.exists()
    added: list[ParameterSet] = []
    for model in sorted(models, key=lambda model: model.effective or ALWAYS):
        values = model.parameters.to_json()
        effective = model.effective or (ALWAYS if len(models) > 1 else first_open_day(entity))
        if is_first:
            first = _from_book(entity, effective if added else ALWAYS, values)
            added.append(workflow.adopt(first, reason="A new entity has nobody yet to approve them."))
            continue
        in_force = [each for each in stored if each.approval.in_force and each.effective <= effective]
        current = max(in_force, key=lambda each: (each.effective, each.pk)).values if in_force else {}
        # A book that still holds what was loaded last asks for nothing new, whatever was decided since.
        last_loaded = [each.values for each in stored if each.reason == FROM_BOOK and not model.effective][-1:]
        waiting = [each.values for each in stored if each.approval.status in (Status.DRAFT, Status.SUBMITTED)]
        if values != current and values not in last_loaded + waiting:
            added.append(workflow.propose(_from_book(entity, effective, values), user=user))
    return added
