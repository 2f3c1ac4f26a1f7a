"""Business days and month arithmetic."""

from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import cast

import numpy as np

from capital.engine.core.arrays import Days
from capital.engine.core.errors import InputError

FIRST_YEAR, LAST_YEAR = 1950, 2100
MARKET_CALENDARS = {"TARGET": "XECB", "NYSE": "XNYS"}


@dataclass(frozen=True, eq=False)
class Calendar:
    name: str
    holidays: tuple[date, ...] = ()
    weekmask: str = "1111100"

    @cached_property
    def rules(self) -> np.busdaycalendar:
        return np.busdaycalendar(self.weekmask, np.array(self.holidays, "datetime64[D]"))

    def is_business_day(self, day: date) -> bool:
        return bool(np.is_busday(day, busdaycal=self.rules))

    def require_business_day(self, day: date) -> None:
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise InputError(f"{day} is outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the date.")
        if not self.is_business_day(day):
            raise InputError(
                f"{day} is not a business day in the {self.name} calendar. "
                f"The last one before it is {self.shift(day, -1)}."
            )

    def shift(self, day: date, count: int) -> date:
        """The business day `count` after `day` (before it, if negative). Zero rolls a holiday forward."""
        shifted = np.busday_offset(day, count, "backward" if count > 0 else "forward", busdaycal=self.rules)
        return cast(date, shifted.item())

    def with_day_before(self, days: Days) -> Days:
        return np.insert(days, 0, np.datetime64(self.shift(days[0].item(), -1)))

    def between(self, first: date, last: date) -> Days:
        """The business days from `first` to `last`, both included."""
        days = np.arange(np.datetime64(first, "D"), np.datetime64(last, "D") + 1)
        return days[np.is_busday(days, busdaycal=self.rules)]

    def ending(self, last: date, count: int) -> Days:
        """The `count` business days up to and including the business day `last`."""
        return self.between(self.shift(last, 1 - count), last)

    def ends_quarter(self, day: date) -> bool:
        return period_start(self.shift(day, 1), 3) > day

    def last_quarter_end(self, day: date) -> date:
        """The last business day of a quarter, on or before the business day `day`."""
        return day if self.ends_quarter(day) else self.shift(period_start(day, 3), -1)

    def ends_week(self, day: date) -> bool:
        until_next = np.arange(np.datetime64(day), np.datetime64(self.shift(day, 1)))
        return not np.is_busday(until_next, self.weekmask).all()


@cache
def calendar_named(name: str) -> Calendar:
    """`TARGET`, `NYSE`, `weekdays`, or a country's ISO code."""
    if name.lower() == "weekdays":
        return Calendar("weekdays")
    import holidays  # Slow to import, and many commands never need it.

    code, years = name.upper(), range(FIRST_YEAR, LAST_YEAR + 1)
    try:
        if code in MARKET_CALENDARS:
            closed = holidays.financial_holidays(MARKET_CALENDARS[code], years=years)
        else:
            closed = holidays.country_holidays(code, years=years)
    except NotImplementedError:
        raise InputError(
            f"'{name}' is not a calendar. Use TARGET, NYSE, weekdays or a country code such as GB."
        ) from None
    weekmask = "".join("0" if weekday in closed.weekend else "1" for weekday in range(7))
    return Calendar(code, tuple(sorted(closed)), weekmask)


def period_start(day: date, months: int) -> date:
    """The first day of the calendar quarter (3 months) or half-year (6) that `day` is in."""
    return date(day.year, (day.month - 1) // months * months + 1, 1)
