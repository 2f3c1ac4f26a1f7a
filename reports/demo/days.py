"""The demo's dates."""

from datetime import date

from capital.engine.core.calendars import calendar_named

CALENDAR = "TARGET"
FIRST_POSITIONS = date(2016, 12, 30)
FIRST_CLOSE = date(2018, 1, 2)
PARALLEL_FROM = date(2018, 10, 5)
"""The day from which the bank runs the FRTB beside its own regime."""
DAILY_POSITIONS_FROM = date(2018, 12, 20)
LAST_CLOSE = date(2018, 12, 31)
QUARTER_END_MONTHS = (3, 6, 9, 12)


def position_days(first: date) -> list[date]:
    """The days from `first` on that have new positions: each month's last business day, and each of the last days."""
    calendar = calendar_named(CALENDAR)
    days = []
    for day in calendar.between(first, LAST_CLOSE).tolist():
        ends_month = calendar.shift(day, 1).month != day.month
        if ends_month or day >= DAILY_POSITIONS_FROM:
            days.append(day)
    return days


def statement_days() -> list[date]:
    """The days with a statement. Every day is closed, but before the last quarter only the quarters' ends have one."""
    return [day for day in position_days(FIRST_CLOSE) if day.month in QUARTER_END_MONTHS or day >= PARALLEL_FROM]
