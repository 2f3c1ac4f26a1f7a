"""Holds a book's calendar against the stored entity's, and stores the changes that the book states."""

from collections.abc import Sequence
from dataclasses import replace

from capital.engine.core.calendar_changes import CalendarChange
from capital.engine.core.calendars import PUBLIC
from capital.engine.core.dated import ALWAYS
from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.models import LegalEntity, Status, User
from capital.readers.settings import SETTINGS_FILE, EntitySettings
from capital.runs.models import CalendarSetting
from capital.runs.parameters import FROM_BOOK
from capital.runs.selectors import first_open_day


def on_stored_calendar(settings: EntitySettings, entity: LegalEntity | None) -> EntitySettings:
    """The settings to read a book's files under. A stored entity has its own days, whatever the book proposes."""
    if entity is None:
        return settings
    _require_same_calendar(entity, settings.calendar)
    return replace(settings, calendar=entity.calendar, calendar_changes=entity.calendar_changes())


def _require_same_calendar(entity: LegalEntity, name: str) -> None:
    """Refuses a book that names a calendar which the stored entity has never had. A book of release 0.1 agrees."""
    names = {entity.calendar, entity.calendar.removesuffix(PUBLIC)}
    names.update(change.name for change in entity.calendar_changes())
    if name not in names:
        raise InputError(
            f"{SETTINGS_FILE} gives the calendar {name}, and {entity.code} is stored with {entity.calendar}. It cannot "
            f'change there: to move to it from some date, add a [[calendar]] with name = "{name}" and that effective '
            "date."
        )


def _as_setting(entity: LegalEntity, change: CalendarChange) -> CalendarSetting:
    return CalendarSetting(
        entity=entity,
        effective=change.effective,
        calendar=change.name,
        holidays=" ".join(map(str, change.holidays)),
        business_days=" ".join(map(str, change.business_days)),
        reason=FROM_BOOK,
    )


def _was_proposed(change: CalendarChange, stored: Sequence[CalendarSetting]) -> bool:
    """A book that still holds what was loaded before asks for nothing new, whatever was decided on it since."""
    for setting in stored:
        if setting.approval.status == Status.REPLACED:
            continue
        # A change without a date was given one when it was stored.
        if change in (setting.change, replace(setting.change, effective=ALWAYS)):
            return True
    return False


def _dated(entity: LegalEntity, change: CalendarChange) -> CalendarChange:
    """A change without a date starts on the first open day, or on the first day that it lists if that is earlier."""
    if change.effective != ALWAYS:
        return change
    return replace(change, effective=min([first_open_day(entity), *change.holidays, *change.business_days]))


def store_calendar_changes(
    *, entity: LegalEntity, changes: Sequence[CalendarChange], is_new_entity: bool, user: User | None
) -> list[CalendarSetting]:
    """Stores and returns the changes that are new. A new entity's take effect at once; others wait for approval."""
    if is_new_entity:
        reason = "A new entity has nobody yet to approve it."
        return [workflow.adopt(_as_setting(entity, change), reason=reason) for change in changes]
    stored = list(CalendarSetting.objects.filter(entity=entity).select_related("approval"))
    proposed = []
    for change in changes:
        if _was_proposed(change, stored):
            continue
        setting = _as_setting(entity, _dated(entity, change))
        problem = setting.closed_days_lost()
        if problem:
            raise InputError(f"{SETTINGS_FILE}, [[calendar]]: {problem}")
        proposed.append(workflow.propose(setting, user=user))
    return proposed
