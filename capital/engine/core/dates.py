"""Date arithmetic on whole arrays, with days as numbers since 1970. Lookup tables beat datetime64 tenfold."""

from collections.abc import Callable
from datetime import date
from functools import cache

import numpy as np

from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.calendars import Calendar

_MONTHS = np.arange(np.datetime64("1890-01"), np.datetime64("2361-01"))
_MONTH_STARTS = _MONTHS.astype("datetime64[D]").astype(np.int64)
_FIRST_DAY = int(_MONTH_STARTS[0])
_DAYS = np.arange(_FIRST_DAY, _MONTH_STARTS[-1])
_MONTH_OF_DAY = np.repeat(np.arange(len(_MONTHS) - 1), np.diff(_MONTH_STARTS))
_LAST_DAY_OF_MONTH = 30

BUSINESS_DAY_RULES = {
    "unadjusted": "",
    "following": "following",
    "modified_following": "modifiedfollowing",
    "preceding": "preceding",
    "modified_preceding": "modifiedpreceding",
}


def number_of(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def numbers_of(days: Days) -> Ints:
    return days.astype(np.int64)


def month_and_day(days: Ints) -> tuple[Ints, Ints]:
    """A running number of the month, and the day in it counted from zero."""
    month = _MONTH_OF_DAY[days - _FIRST_DAY]
    return month, days - _MONTH_STARTS[month]


def day_in_month(month: Ints, day: Ints) -> Ints:
    """That day of the month, or the month's last if it is shorter."""
    return np.minimum(_MONTH_STARTS[month] + day, _MONTH_STARTS[1:][month] - 1)


def rolling_day(days: Ints, end_of_month: np.ndarray) -> Ints:
    """The day of the month that a schedule keeps to. With `end_of_month`, a month's last day stays the last."""
    month, day = month_and_day(days)
    return np.where(end_of_month & (days + 1 == _MONTH_STARTS[month + 1]), _LAST_DAY_OF_MONTH, day)


def add_months(days: Ints, months: Ints | int) -> Ints:
    month, day = month_and_day(days)
    return day_in_month(month + months, day)


@cache
def _moved_days(calendar: Calendar, roll: str, offset: int) -> Ints:
    return numbers_of(np.busday_offset(_DAYS.astype("datetime64[D]"), offset, roll, busdaycal=calendar.rules))  # type: ignore[call-overload]


def adjusted(days: Ints, calendar: Calendar, rule: str) -> Ints:
    return _moved_days(calendar, BUSINESS_DAY_RULES[rule], 0)[days - _FIRST_DAY] if BUSINESS_DAY_RULES[rule] else days


def business_days_before(days: Ints, calendar: Calendar, count: int) -> Ints:
    return _moved_days(calendar, "following", -count)[days - _FIRST_DAY] if count else days


def _thirty_360(start: Ints, end: Ints, *, european: bool) -> Floats:
    (start_month, start_day), (end_month, end_day) = month_and_day(start), month_and_day(end)
    start_day = np.minimum(start_day, 29)
    end_day = np.where(european | (start_day == 29), np.minimum(end_day, 29), end_day)
    return (30 * (end_month - start_month) + end_day - start_day) / 360


def _years_since_start(days: Ints) -> Floats:
    year_starts = _MONTH_STARTS[::12]
    return np.interp(days, year_starts, np.arange(len(year_starts)))


# Year fractions, as the 2006 ISDA Definitions name them in section 4.16.
DAY_COUNTS: dict[str, Callable[[Ints, Ints], Floats]] = {
    "act/360": lambda start, end: (end - start) / 360,
    "act/365": lambda start, end: (end - start) / 365,
    "act/act_isda": lambda start, end: _years_since_start(end) - _years_since_start(start),
    "30/360": lambda start, end: _thirty_360(start, end, european=False),
    "30e/360": lambda start, end: _thirty_360(start, end, european=True),
}
