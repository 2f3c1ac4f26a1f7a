"""Calendars of business days, and the weeks and quarters that they end."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from capital.engine.core.arrays import Days, Flags
from capital.engine.core.closing_days import SATURDAY_AND_SUNDAY, closing_days_of, listed_holidays
from capital.engine.core.errors import InputError

if TYPE_CHECKING:
    from capital.engine.core.calendar_changes import CalendarChange

FIRST_YEAR = 1950
LAST_YEAR = 2100
YEARS = range(FIRST_YEAR, LAST_YEAR + 1)
ALL_DAYS = np.arange(np.datetime64(date(FIRST_YEAR, 1, 1)), np.datetime64(date(LAST_YEAR + 1, 1, 1)))
MONTHS_IN_QUARTER = 3
DAYS_IN_WEEK = 7
EVERY_DAY = "1111111"
WEEKDAYS = "weekdays"
# The codes by which the `holidays` package knows these calendars.
MARKET_CALENDARS = {"TARGET": "XECB", "NYSE": "XNYS"}
PUBLIC = "-PUBLIC"
"""After a code, this asks for the holidays just as the `holidays` package lists them, which release 0.1 used."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """The days on which an entity or a market does business."""

    name: str
    holidays: tuple[date, ...] = ()
    weekmask: str = SATURDAY_AND_SUNDAY
    """A digit for each day from Monday to Sunday: 1 for a working day, 0 for the weekend."""
    weekend_days_worked: tuple[date, ...] = ()
    changes: tuple["CalendarChange", ...] = ()
    """The firm's changes that it includes, in order of date."""
    earlier: "Calendar | None" = None
    """The calendar as it was before the last of the changes."""

    @classmethod
    def of_flags(cls, name: str, is_business_day: Flags, weekmask: str) -> "Calendar":
        """The calendar that has a flag for each of ALL_DAYS."""
        is_weekday = np.is_busday(ALL_DAYS, weekmask)
        holidays = ALL_DAYS[is_weekday & ~is_business_day]
        weekend_days_worked = ALL_DAYS[~is_weekday & is_business_day]
        return cls(name, tuple(holidays.tolist()), weekmask, tuple(weekend_days_worked.tolist()))

    def to_json(self) -> dict[str, Any]:
        """Its name and days, as an evidence pack carries them."""
        stored = {"name": self.name, "holidays": _as_text(self.holidays), "weekmask": self.weekmask}
        if self.weekend_days_worked:
            stored["weekend_days_worked"] = _as_text(self.weekend_days_worked)
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Calendar":
        holidays = tuple(map(date.fromisoformat, stored["holidays"]))
        weekend_days_worked = tuple(map(date.fromisoformat, stored.get("weekend_days_worked", ())))
        return cls(stored["name"], holidays, stored["weekmask"], weekend_days_worked)

    @cached_property
    def rules(self) -> np.busdaycalendar:
        """The calendar as NumPy's business-day functions take it."""
        holidays = np.array(self.holidays, "datetime64[D]")
        if not self.weekend_days_worked:
            return np.busdaycalendar(self.weekmask, holidays)
        # NumPy has no exceptions to a weekend, so each weekend day that is not worked becomes a holiday.
        weekend_days = ALL_DAYS[~np.is_busday(ALL_DAYS, self.weekmask)]
        days_off = np.setdiff1d(weekend_days, np.array(self.weekend_days_worked, "datetime64[D]"))
        return np.busdaycalendar(EVERY_DAY, np.union1d(holidays, days_off))

    def as_on(self, day: date) -> "Calendar":
        """The calendar as it stood on the day, without the changes that took effect later."""
        calendar = self
        while calendar.earlier and calendar.changes[-1].effective > day:
            calendar = calendar.earlier
        return calendar

    @property
    def original(self) -> "Calendar":
        """The calendar before any of the firm's changes."""
        return self.as_on(date.min)

    def counts(self, days: Days) -> Flags:
        """Which of the days are business days."""
        return np.is_busday(days, busdaycal=self.rules)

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
        return days[self.counts(days)]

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
        until_next = np.arange(np.datetime64(day) + 1, np.datetime64(self.shift(day, 1)))
        return not np.is_busday(until_next, self.weekmask).all()


def _as_text(days: Iterable[date]) -> list[str]:
    return [day.isoformat() for day in days]


_CARRIED: ContextVar[tuple[Calendar, ...]] = ContextVar("carried_calendars", default=())


@contextmanager
def with_calendars(calendars: Iterable[Calendar]) -> Iterator[None]:
    """Inside it, these calendars' names stand for these days, whatever the `holidays` package now lists."""
    token = _CARRIED.set(tuple(calendars))
    try:
        yield
    finally:
        _CARRIED.reset(token)


def calendar_named(name: str) -> Calendar:
    """The calendar called `TARGET`, `NYSE` or `weekdays`, or that of a country's banks or of an exchange."""
    for carried in _CARRIED.get():
        if carried.name.upper() == name.upper():
            return carried
    if name.lower() == WEEKDAYS:
        return _WEEKDAYS
    try:
        return _listed_calendar(name.upper())
    except NotImplementedError:
        raise InputError(
            f"'{name}' is not a calendar. Use TARGET, NYSE, weekdays, a country code such as GB, or an exchange's "
            "code such as XLON."
        ) from None


_WEEKDAYS = Calendar(WEEKDAYS)


def _code_of(name: str) -> str:
    code = name.removesuffix(PUBLIC)
    return MARKET_CALENDARS.get(code, code)


@cache
def _listed_calendar(name: str) -> Calendar:
    closing_days = closing_days_of(_code_of(name))
    if closing_days is None or name.endswith(PUBLIC):
        closed = listed_holidays(_code_of(name), YEARS)
        weekmask = "".join("0" if weekday in closed.weekend else "1" for weekday in range(DAYS_IN_WEEK))
        return Calendar(name, tuple(sorted(closed)), weekmask)

    calendar = Calendar(name, tuple(sorted(closing_days.holidays(YEARS))))
    if closing_days.earlier_week:
        moved_on, earlier_weekmask = closing_days.earlier_week
        return spliced(replace(calendar, weekmask=earlier_weekmask), calendar, moved_on)
    return calendar


def spliced(before: Calendar, after: Calendar, first_day: date) -> Calendar:
    """The calendar with the days of `before` until `first_day`, and from then on the days and name of `after`."""
    is_before = np.datetime64(first_day) > ALL_DAYS
    is_business_day = np.where(is_before, before.counts(ALL_DAYS), after.counts(ALL_DAYS))
    return Calendar.of_flags(after.name, is_business_day, after.weekmask)


def is_checked(name: str) -> bool:
    """Whether the calendar of this name is known to hold the days on which banks, or an exchange, are closed."""
    if name == WEEKDAYS or name in MARKET_CALENDARS:
        return True
    return not name.endswith(PUBLIC) and closing_days_of(name) is not None


def public_calendar(name: str) -> Calendar:
    """The calendar that a name gave in release 0.1: its holidays just as the `holidays` package lists them."""
    calendar = calendar_named(name)
    if calendar.name == WEEKDAYS or calendar.name in MARKET_CALENDARS or calendar.name.endswith(PUBLIC):
        return calendar
    return calendar_named(calendar.name + PUBLIC)


def name_of_first_days(name: str) -> str:
    """Today's name for the days that a name gave in release 0.1: CH-PUBLIC for CH, and US for US."""
    calendar = calendar_named(name)
    public = public_calendar(name)
    return calendar.name if _has_same_days(calendar, public) else public.name


@cache
def _has_same_days(one: Calendar, other: Calendar) -> bool:
    return np.array_equal(one.counts(ALL_DAYS), other.counts(ALL_DAYS))


def period_start(day: date, months: int) -> date:
    """The first day of the calendar quarter (3 months) or half-year (6) that `day` is in."""
    periods_passed = (day.month - 1) // months
    return date(day.year, periods_passed * months + 1, 1)
