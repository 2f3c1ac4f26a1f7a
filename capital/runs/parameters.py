"""Stores the parameters of a book."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from capital.engine.book.book import ALWAYS
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.readers.settings import ModelSettings
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day

FROM_BOOK = "Loaded from the book's settings."


def _from_book(entity: LegalEntity, effective: date, values: dict[str, Any]) -> ParameterSet:
    return ParameterSet(entity=entity, effective=effective, values=values, reason=FROM_BOOK)


def _is_news(model: ModelSettings, effective: date, stored: list[ParameterSet]) -> bool:
    """A book that still holds what was loaded before asks for nothing new, whatever was decided on it since."""
    values = model.parameters.to_json()
    in_force = [each for each in stored if each.approval.in_force and each.effective <= effective]
    current = max(in_force, key=lambda each: (each.effective, each.pk)).values if in_force else {}
    loaded = [each for each in stored if each.reason == FROM_BOOK and each.approval.status != Status.REPLACED]
    same_date = [each.values for each in loaded if each.effective == effective or not model.effective]
    return values not in [current, *same_date[-1:]]


def store_parameters(*, entity: LegalEntity, models: Sequence[ModelSettings], user: User | None) -> list[ParameterSet]:
    """An entity's first parameters take effect at once. Later ones wait for approval."""
    stored = list(ParameterSet.objects.filter(entity=entity).select_related("approval").order_by("pk"))
    models = sorted(models, key=lambda model: model.effective or ALWAYS)
    days = [model.effective or (ALWAYS if len(models) > 1 else first_open_day(entity)) for model in models]
    if not stored and not entity.results.exists():
        sets = (
            _from_book(entity, day, model.parameters.to_json())
            for day, model in zip([ALWAYS, *days[1:]], models, strict=False)
        )
        return [workflow.adopt(each, reason="A new entity has nobody yet to approve them.") for each in sets]
    news = [(day, model) for day, model in zip(days, models, strict=True) if _is_news(model, day, stored)]
    in_book = [(day, model.parameters.to_json()) for day, model in zip(days, models, strict=True)]
    for each in stored if news else ():
        is_waiting = each.reason == FROM_BOOK and each.approval.status in (Status.DRAFT, Status.SUBMITTED)
        if is_waiting and (each.effective, each.values) not in in_book:
            workflow.replace(each.approval, user=user)
    return [workflow.propose(_from_book(entity, day, model.parameters.to_json()), user=user) for day, model in news]
