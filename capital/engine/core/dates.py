"""Date arithmetic on whole arrays, by lookup tables, which are ten times as fast as datetime64.

A day is its number since 1970-01-01. A month is a running number, and a day in the month is counted from zero.
"""

from collections.abc import Callable
from datetime import date
from functools import cache

import numpy as np

from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.calendars import Calendar

MONTHS_IN_YEAR = 12
_EPOCH = date(1970, 1, 1)

# The tables start in a January, so that every twelfth month starts a year.
_MONTHS = np.arange(np.datetime64("1890-01"), np.datetime64("2361-01"))
_MONTH_STARTS = _MONTHS.astype("datetime64[D]").astype(np.int64)
_MONTH_ENDS = _MONTH_STARTS[1:] - 1
_FIRST_DAY = int(_MONTH_STARTS[0])
_DAYS = np.arange(_FIRST_DAY, _MONTH_STARTS[-1])
_MONTH_OF_DAY = np.repeat(np.arange(len(_MONTHS) - 1), np.diff(_MONTH_STARTS))

# Days in the month, counted from zero.
_THE_30TH = 29
_THE_31ST = 30

# Each business-day convention, and NumPy's name for it.
BUSINESS_DAY_RULES = {
    "unadjusted": "",
    "following": "following",
    "modified_following": "modifiedfollowing",
    "preceding": "preceding",
    "modified_preceding": "modifiedpreceding",
}


def number_of(day: date) -> int:
    """The day's number since 1970-01-01."""
    return (day - _EPOCH).days


def numbers_of(days: Days) -> Ints:
    """Each day's number since 1970-01-01."""
    return days.astype(np.int64)


def month_and_day(days: Ints) -> tuple[Ints, Ints]:
    """Each day's month as a running number, and its day in that month counted from zero."""
    month = _MONTH_OF_DAY[days - _FIRST_DAY]
    return month, days - _MONTH_STARTS[month]


def day_in_month(month: Ints, day: Ints) -> Ints:
    """The number of that day of the month, or of the month's last day if the month is shorter."""
    return np.minimum(_MONTH_STARTS[month] + day, _MONTH_ENDS[month])


def rolling_day(days: Ints, end_of_month: np.ndarray) -> Ints:
    """The day of the month that a schedule keeps to. With `end_of_month`, a month's last day stays the last."""
    month, day = month_and_day(days)
    is_last_day = days == _MONTH_ENDS[month]
    return np.where(end_of_month & is_last_day, _THE_31ST, day)


def add_months(days: Ints, months: Ints | int) -> Ints:
    """The same day of the month so many months later, or that month's last day if it is shorter."""
    month, day = month_and_day(days)
    return day_in_month(month + months, day)


@cache
def _moved_days(calendar: Calendar, roll: str, offset: int) -> Ints:
    """A table of where each day lands when it is rolled to a business day, and then moved by `offset` more."""
    days = _DAYS.astype("datetime64[D]")
    return numbers_of(np.busday_offset(days, offset, roll, busdaycal=calendar.rules))  # type: ignore[call-overload]


def adjusted(days: Ints, calendar: Calendar, rule: str) -> Ints:
    """The days, moved to business days by one of the BUSINESS_DAY_RULES."""
    if rule == "unadjusted":
        return days
    return _moved_days(calendar, BUSINESS_DAY_RULES[rule], 0)[days - _FIRST_DAY]


def business_days_before(days: Ints, calendar: Calendar, count: int) -> Ints:
    """The business day `count` before each day. A count of zero leaves even a holiday where it is."""
    if count == 0:
        return days
    return _moved_days(calendar, "following", -count)[days - _FIRST_DAY]


def _thirty_360(start: Ints, end: Ints, *, european: bool) -> Floats:
    """Every month has 30 days, and a period that starts on the 31st starts on the 30th.

    One that ends on the 31st ends on the 30th: always under the European rule, else only if it starts on the 30th.
    """
    start_month, start_day = month_and_day(start)
    end_month, end_day = month_and_day(end)
    start_day = np.minimum(start_day, _THE_30TH)
    end_is_capped = european | (start_day == _THE_30TH)
    end_day = np.where(end_is_capped, np.minimum(end_day, _THE_30TH), end_day)
    return (30 * (end_month - start_month) + end_day - start_day) / 360


def _years_since_start(days: Ints) -> Floats:
    """The years since the tables' first day, with each day a 365th or a 366th of its own year."""
    year_starts = _MONTH_STARTS[::MONTHS_IN_YEAR]
    return np.interp(days, year_starts, np.arange(len(year_starts)))


# Year fractions, as the 2006 ISDA Definitions name them in section 4.16.
DAY_COUNTS: dict[str, Callable[[Ints, Ints], Floats]] = {
    "act/360": lambda start, end: (end - start) / 360,
    "act/365": lambda start, end: (end - start) / 365,
    "act/act_isda": lambda start, end: _years_since_start(end) - _years_since_start(start),
    "30/360": lambda start, end: _thirty_360(start, end, european=False),
    "30e/360": lambda start, end: _thirty_360(start, end, european=True),
}
