"""A firm's own changes to its calendar: another calendar from some date on, and single days added or removed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from capital.engine.core.calendars import ALL_DAYS, FIRST_YEAR, LAST_YEAR, YEARS, Calendar, calendar_named, spliced
from capital.engine.core.dated import ALWAYS
from capital.engine.core.errors import InputError
from capital.engine.core.findings import listed


@dataclass(frozen=True)
class CalendarChange:
    """One change to an entity's business days. The days before it takes effect stay as they were."""

    effective: date = ALWAYS
    name: str = ""
    """The calendar that applies from then on. It is empty if the calendar stays."""
    holidays: tuple[date, ...] = ()
    business_days: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        days = sorted({*self.holidays, *self.business_days})
        if not self.name and not days:
            raise InputError("it changes nothing. Name another calendar, holidays or business days.")
        outside = [day for day in days if day.year not in YEARS]
        if outside:
            raise InputError(f"{listed(outside)} is outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the date.")
        both = sorted(set(self.holidays) & set(self.business_days))
        if both:
            raise InputError(f"{listed(both)} is both a holiday and a business day. Keep one.")
        if days and days[0] < self.effective:
            raise InputError(f"{days[0]} is before the change takes effect on {self.effective}. Start it earlier.")

    def to_json(self) -> dict[str, Any]:
        return {
            "effective": self.effective.isoformat(),
            "name": self.name,
            "holidays": [day.isoformat() for day in self.holidays],
            "business_days": [day.isoformat() for day in self.business_days],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "CalendarChange":
        return cls(
            effective=date.fromisoformat(stored["effective"]),
            name=stored["name"],
            holidays=tuple(map(date.fromisoformat, stored["holidays"])),
            business_days=tuple(map(date.fromisoformat, stored["business_days"])),
        )


def calendar_with(name: str, changes: Iterable[CalendarChange]) -> Calendar:
    """The named calendar after the changes. Of two changes to one day, the one that takes effect later wins."""
    calendar = calendar_named(name)
    for change in sorted(changes, key=lambda change: change.effective):
        new_calendar = calendar_named(change.name) if change.name else None
        calendar = _changed(calendar, change, new_calendar)
    return calendar


@lru_cache(maxsize=256)
def _changed(earlier: Calendar, change: CalendarChange, new_calendar: Calendar | None) -> Calendar:
    changes = (*earlier.changes, change)
    base = spliced(earlier, new_calendar, change.effective) if new_calendar else earlier
    is_business_day = base.counts(ALL_DAYS)
    # The firm's own days outlast a move to another calendar, so those of earlier changes are set again.
    for made in changes:
        is_business_day[np.isin(ALL_DAYS, np.array(made.holidays, "datetime64[D]"))] = False
        is_business_day[np.isin(ALL_DAYS, np.array(made.business_days, "datetime64[D]"))] = True
    return replace(Calendar.of_flags(base.name, is_business_day, base.weekmask), changes=changes, earlier=earlier)
