"""Calendars of business days, and the weeks and quarters that they end."""

from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import cast

import numpy as np

from capital.engine.core.arrays import Days
from capital.engine.core.errors import InputError

FIRST_YEAR = 1950
LAST_YEAR = 2100
MONTHS_IN_QUARTER = 3
DAYS_IN_WEEK = 7
# The codes by which the `holidays` package knows these calendars.
MARKET_CALENDARS = {"TARGET": "XECB", "NYSE": "XNYS"}


@dataclass(frozen=True, eq=False)
class Calendar:
    """The days on which an entity or a market does business."""

    name: str
    holidays: tuple[date, ...] = ()
    weekmask: str = "1111100"
    """A digit for each day from Monday to Sunday: 1 for a working day, 0 for the weekend."""

    @cached_property
    def rules(self) -> np.busdaycalendar:
        """The calendar as NumPy's business-day functions take it."""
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
        if count > 0:
            shifted = np.busday_offset(day, count, "backward", busdaycal=self.rules)
        else:
            shifted = np.busday_offset(day, count, "forward", busdaycal=self.rules)
        return cast(date, shifted.item())

    def with_day_before(self, days: Days) -> Days:
        """The days, led by the business day before the first of them."""
        day_before = self.shift(days[0].item(), -1)
        return np.insert(days, 0, np.datetime64(day_before))

    def between(self, first: date, last: date) -> Days:
        """The business days from `first` to `last`, both included."""
        days = np.arange(np.datetime64(first, "D"), np.datetime64(last, "D") + 1)
        return days[np.is_busday(days, busdaycal=self.rules)]

    def ending(self, last: date, count: int) -> Days:
        """The `count` business days up to and including the business day `last`."""
        return self.between(self.shift(last, 1 - count), last)

    def ends_quarter(self, day: date) -> bool:
        """Whether the next business day is in a later quarter."""
        return period_start(self.shift(day, 1), MONTHS_IN_QUARTER) > day

    def last_quarter_end(self, day: date) -> date:
        """The last business day of a quarter, on or before the business day `day`."""
        if self.ends_quarter(day):
            return day
        return self.shift(period_start(day, MONTHS_IN_QUARTER), -1)

    def ends_week(self, day: date) -> bool:
        """Whether a weekend comes before the next business day."""
        until_next = np.arange(np.datetime64(day), np.datetime64(self.shift(day, 1)))
        return not np.is_busday(until_next, self.weekmask).all()


@cache
def calendar_named(name: str) -> Calendar:
    """The calendar called `TARGET`, `NYSE` or `weekdays`, or that of a country's ISO code."""
    if name.lower() == "weekdays":
        return Calendar("weekdays")
    import holidays  # Slow to import, and many commands never need it.

    code = name.upper()
    years = range(FIRST_YEAR, LAST_YEAR + 1)
    try:
        if code in MARKET_CALENDARS:
            closed = holidays.financial_holidays(MARKET_CALENDARS[code], years=years)
        else:
            closed = holidays.country_holidays(code, years=years)
    except NotImplementedError:
        raise InputError(
            f"'{name}' is not a calendar. Use TARGET, NYSE, weekdays or a country code such as GB."
        ) from None
    weekmask = "".join("0" if weekday in closed.weekend else "1" for weekday in range(DAYS_IN_WEEK))
    return Calendar(code, tuple(sorted(closed)), weekmask)


def period_start(day: date, months: int) -> date:
    """The first day of the calendar quarter (3 months) or half-year (6) that `day` is in."""
    periods_passed = (day.month - 1) // months
    return date(day.year, periods_passed * months + 1, 1)
