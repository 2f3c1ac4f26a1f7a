"""A period may end on a weekend or a holiday, and a one-year report is then of that very day."""

from dataclasses import replace
from datetime import date

from capital.engine.book.book import Book
from capital.engine.core.calendars import FIRST_YEAR, LAST_YEAR
from capital.engine.core.errors import InputError


def open_on(book: Book, day: date) -> Book:
    """Gives the book with a calendar in which the day is a business day."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"{day} is outside the years {FIRST_YEAR} to {LAST_YEAR}. Check the date.")
    calendar = book.calendar
    if calendar.is_business_day(day):
        return book
    holidays = tuple(holiday for holiday in calendar.holidays if holiday != day)
    weekend_days_worked = calendar.weekend_days_worked
    if calendar.weekmask[day.weekday()] == "0":
        weekend_days_worked = tuple(sorted((*weekend_days_worked, day)))
    opened = replace(calendar, holidays=holidays, weekend_days_worked=weekend_days_worked)
    if calendar.earlier:
        opened = replace(opened, earlier=open_on(replace(book, calendar=calendar.earlier), day).calendar)
    return replace(book, calendar=opened)
