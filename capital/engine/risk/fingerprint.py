"""Hashes of exactly the inputs that one day's figures depend on.

They cover what the day uses and no more: loading later data leaves them alone, and a correction changes them.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days
from capital.engine.core.encoding import digest_json, encode_json
from capital.engine.scenarios.stress import stress_scenario_days

FIXING_REACH = 400


@dataclass(frozen=True)
class Fingerprint:
    market: str
    positions: str
    parameters: str


def days_used(book: Book, day: date, *, stressed: bool) -> Days:
    """The business days whose levels the day's scenarios are made from."""
    calendar, parameters = book.calendar, book.parameters_on(day)
    days = calendar.ending(day, parameters.window + 1)
    if (stressed or parameters.covariance == "higher_of_two") and isinstance(parameters.stress_start, date):
        days = np.concatenate([days, calendar.with_day_before(stress_scenario_days(calendar, parameters))])
    return days


def fixing_days_used(day: date) -> Days:
    """A year's period with its lag, from the previous close."""
    return np.arange(np.datetime64(day) - FIXING_REACH, np.datetime64(day) + 1)


def market_hash(book: Book, day: date, days: Days, factor_names: Iterable[str]) -> str:
    hashed = hashlib.sha256(days.astype("<i8").tobytes())
    for factor in book.factors.bearing_on(factor_names):
        values, quoted = book.series(factor.name).last_quotes(
            fixing_days_used(day) if factor.kind == "fixing" else days
        )
        hashed.update(encode_json(factor.to_json()))
        hashed.update(values.astype("<f8").tobytes() + quoted.astype("<i8").tobytes())
    return hashed.hexdigest()


def fingerprint(book: Book, day: date, factor_names: Iterable[str], *, stressed: bool) -> Fingerprint:
    # The previous close's positions count too: they give the day's hypothetical P&L.
    positions = [
        [[each.portfolio, each.day, each.digest] for each in book.snapshots_on(close)]
        for close in (book.calendar.shift(day, -1), day)
    ]
    units = [book.units[each.portfolio].on_or_first(day) for each in book.snapshots_on(day)]
    return Fingerprint(
        market=market_hash(book, day, days_used(book, day, stressed=stressed), factor_names),
        positions=digest_json([positions, units]),
        parameters=digest_json([book.currency, book.parameters_on(day).bearing_on_measures()]),
    )
