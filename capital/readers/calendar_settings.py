"""Reads the [[calendar]] tables of `book.toml`: the firm's own changes to its calendar."""

from datetime import date

from capital.engine.core.calendar_changes import CalendarChange
from capital.engine.core.calendars import calendar_named
from capital.engine.core.dated import ALWAYS
from capital.engine.core.errors import InputError

KEYS = ("effective", "name", "holidays", "business_days")


def read_calendar_changes(sections: object) -> tuple[CalendarChange, ...]:
    """The file may have one [calendar], or several [[calendar]]."""
    if not isinstance(sections, list):
        return (_read_change(sections),)
    return tuple(_read_change(section) for section in sections)


def _read_change(section: object) -> CalendarChange:
    if not isinstance(section, dict):
        raise InputError("it must be a table. The calendar's name belongs under [entity].")
    for key in section:
        if key not in KEYS:
            raise InputError(f"'{key}' is not a setting. They are {', '.join(KEYS)}.")
    effective = section.get("effective", ALWAYS)
    # `isinstance` would also accept a date with a time of day.
    if type(effective) is not date:
        raise InputError("effective must be a date without quotes, such as 2025-01-01.")
    name = str(section.get("name", "")).strip()
    return CalendarChange(
        effective=effective,
        name=calendar_named(name).name if name else "",
        holidays=_read_days("holidays", section.get("holidays", [])),
        business_days=_read_days("business_days", section.get("business_days", [])),
    )


def _read_days(key: str, days: object) -> tuple[date, ...]:
    if not isinstance(days, list) or any(type(day) is not date for day in days):
        raise InputError(f"{key} must be a list of dates without quotes, such as [2025-12-24, 2025-12-31].")
    return tuple(sorted(set(days)))
