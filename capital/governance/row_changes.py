"""Words the difference between a row as it is and as it should be, as a request for approval."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import models
from django.utils.text import capfirst

from capital.governance.models import Change, Event, LegalEntity, RowChange
from capital.governance.models.row_changes import stored_form


def _in_words(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)


def _cells(row: models.Model | None, columns: Collection[str]) -> dict[str, str]:
    """These columns of the row in words, by their labels. A column that holds a JSON object gives one for each key."""
    if row is None:
        return {}
    cells: dict[str, str] = {}
    for field in row._meta.concrete_fields:
        if field.attname not in columns or field.related_model is LegalEntity:
            continue
        value = getattr(row, field.name)
        if isinstance(value, dict):
            cells |= {key.replace("_", " "): _in_words(item) for key, item in value.items()}
        elif field.choices and value:
            cells[str(field.verbose_name)] = getattr(row, f"get_{field.name}_display")()
        elif field.editable:
            cells[str(field.verbose_name)] = _in_words(value)
    return cells


def changed_columns(stored: models.Model, wanted: models.Model) -> list[str]:
    """The names of the columns in which two states of a row differ."""
    before = stored_form(stored)
    return [name for name, value in stored_form(wanted).items() if value != before[name]]


def _values(row: models.Model | None, columns: Collection[str]) -> dict[str, Any]:
    if row is None:
        return {}
    return {name: value for name, value in stored_form(row).items() if name in columns}


def request_for(
    *,
    entity: LegalEntity,
    stored: models.Model | None,
    wanted: models.Model | None,
    reason: str,
    columns: Collection[str] | None = None,
    since: date | None = None,
    event: Event = Event.RECORD_SAVED,
) -> RowChange:
    """An unsaved request to turn `stored` into `wanted`. An addition has no `stored`, and a deletion no `wanted`.

    `columns` are those that it is about, by default all. `since` is the first day whose figures it can move.
    """
    row = stored or wanted
    if row is None:
        raise ValueError("A request is about a row.")
    if columns is None:
        columns = list(stored_form(row))
    name = f"{row._meta.verbose_name} {row}"
    if stored is None:
        title = f"New {name}"
    elif wanted is None:
        title = f"Deletion of {name}"
    else:
        title = f"Change to {name}"

    before = _cells(stored, columns)
    after = _cells(wanted, columns)
    lines = []
    for label in after | before:
        change = Change(f"{capfirst(name)}: {label}", before.get(label, ""), after.get(label, ""))
        if change.old != change.new:
            lines.append(list(change))
    return RowChange(
        entity=entity,
        title=title,
        row_model=row._meta.label_lower,
        row_id=stored.pk if stored else None,
        old=_values(stored, columns),
        new=_values(wanted, columns),
        lines=lines,
        reason=reason,
        since=since,
        event=event,
    )
