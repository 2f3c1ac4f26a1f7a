"""Stores the parameters that a book's settings state."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from capital.engine.core.dated import ALWAYS
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.readers.settings import ModelSettings
from capital.runs.models import ParameterSet
from capital.runs.selectors import first_open_day

FROM_BOOK = "Loaded from the book's settings."
"""The reason of every set that comes from a book, by which such sets are also recognised."""


class _StatedSet(NamedTuple):
    """An unsaved parameter set from the book, and whether the book gave its date."""

    record: ParameterSet
    is_dated: bool


def _stated_sets(entity: LegalEntity, models: Sequence[ModelSettings]) -> list[_StatedSet]:
    """The book's sets, earliest first."""
    stated = []
    for model in sorted(models, key=lambda model: model.effective or ALWAYS):
        if model.effective:
            effective = model.effective
        elif len(models) > 1:
            effective = ALWAYS  # Beside dated sets, the one without a date is the first.
        else:
            effective = first_open_day(entity)
        record = ParameterSet(entity=entity, effective=effective, values=model.parameters.to_json(), reason=FROM_BOOK)
        stated.append(_StatedSet(record, is_dated=model.effective is not None))
    return stated


def _values_in_force(stored: list[ParameterSet], day: date) -> dict[str, object]:
    in_force = [record for record in stored if record.approval.in_force and record.effective <= day]
    if not in_force:
        return {}
    return max(in_force, key=lambda record: (record.effective, record.pk)).values


def _last_loaded(stored: list[ParameterSet], stated: _StatedSet) -> ParameterSet | None:
    """The set that a book last gave for the same date or, if this one has no date, for any."""
    for record in reversed(stored):
        is_from_book = record.reason == FROM_BOOK and record.approval.status != Status.REPLACED
        if is_from_book and (not stated.is_dated or record.effective == stated.record.effective):
            return record
    return None


def _is_new(stated: _StatedSet, stored: list[ParameterSet]) -> bool:
    """A book that still holds what was loaded before asks for nothing new, whatever was decided on it since."""
    if stated.record.values == _values_in_force(stored, stated.record.effective):
        return False
    last_loaded = _last_loaded(stored, stated)
    return last_loaded is None or last_loaded.values != stated.record.values


def _adopt_first_sets(records: list[ParameterSet]) -> list[ParameterSet]:
    if records:
        records[0].effective = ALWAYS  # The earliest set covers all history.
    return [workflow.adopt(record, reason="A new entity has nobody yet to approve them.") for record in records]


def _replace_abandoned(stored: list[ParameterSet], in_book: list[ParameterSet], user: User | None) -> None:
    """Ends the workflow of the sets from an earlier load that still wait, and that the book no longer holds."""
    still_stated = [(record.effective, record.values) for record in in_book]
    for record in stored:
        is_waiting = record.reason == FROM_BOOK and record.approval.status in (Status.DRAFT, Status.SUBMITTED)
        if is_waiting and (record.effective, record.values) not in still_stated:
            workflow.replace(record.approval, user=user)


def store_parameters(*, entity: LegalEntity, models: Sequence[ModelSettings], user: User | None) -> list[ParameterSet]:
    """Stores and returns the sets that are new. An entity's first take effect at once; later ones wait for approval."""
    stored = list(ParameterSet.objects.filter(entity=entity).select_related("approval").order_by("pk"))
    stated_sets = _stated_sets(entity, models)
    in_book = [stated.record for stated in stated_sets]
    if not stored and not entity.results.exists():
        return _adopt_first_sets(in_book)
    new_records = [stated.record for stated in stated_sets if _is_new(stated, stored)]
    if new_records:
        _replace_abandoned(stored, in_book, user)
    return [workflow.propose(record, user=user) for record in new_records]
