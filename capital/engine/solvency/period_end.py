"""A reporting period that ends on a day when the markets are closed, such as Sunday 31 December."""

from dataclasses import replace
from datetime import date

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.market.quotes import Series
from capital.engine.one_year.valuation_day import open_on


def _quoted_on(series: Series, day: date, last_close: date) -> Series:
    """Repeats the last close's quote on the day. A series whose quote is older is left to be found stale."""
    values, quoted = series.last_quotes(np.array([day], "datetime64[D]"))
    if not np.datetime64(last_close) <= quoted[0] < np.datetime64(day):
        return series
    place = series.days.searchsorted(np.datetime64(day))
    return Series(np.insert(series.days, place, np.datetime64(day)), np.insert(series.values, place, values[0]))


def standing_on(book: Book, day: date) -> Book:
    """Gives the book as it can be valued on the day itself. The last close's quotes and positions still stand."""
    # The caller may have opened the calendar on a weekend already.
    is_closed = not book.calendar.is_business_day(day) or day in book.calendar.weekend_days_worked
    book = open_on(book, day)
    if not is_closed:
        return book
    last_close = book.calendar.shift(day, -1)
    quotes = dict(book.quotes)
    for factor in book.factors.all:
        if factor.name in quotes and factor.kind != "fixing":
            quotes[factor.name] = _quoted_on(quotes[factor.name], day, last_close)
    snapshots = []
    for snapshot in book.snapshots_on(day):
        snapshots.append(replace(snapshot, day=day) if snapshot.day >= last_close else snapshot)
    return replace(book, quotes=quotes, snapshots=by_portfolio(snapshots))
