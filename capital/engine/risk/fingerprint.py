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

# In calendar days: a year's period with its fixing lag, counted from the previous close.
FIXING_REACH = 400


@dataclass(frozen=True)
class Fingerprint:
    """The hashes of the market data, the positions and the parameters behind one day's figures."""

    market: str
    positions: str
    parameters: str


def fingerprint(book: Book, day: date, factor_names: Iterable[str], *, stressed: bool) -> Fingerprint:
    """The fingerprint of a day that uses these factors, and the stress window if it is `stressed`."""
    return Fingerprint(
        market=market_hash(book, day, days_used(book, day, stressed=stressed), factor_names),
        positions=_positions_hash(book, day),
        parameters=_parameters_hash(book, day),
    )


def days_used(book: Book, day: date, *, stressed: bool) -> Days:
    """The business days whose levels the day's scenarios are made from."""
    parameters = book.parameters_on(day)
    days = book.calendar.ending(day, parameters.window + 1)
    uses_stress_window = stressed or parameters.covariance == "higher_of_two"
    if uses_stress_window and isinstance(parameters.stress_start, date):
        stress_days = book.calendar.with_day_before(stress_scenario_days(book.calendar, parameters))
        days = np.concatenate([days, stress_days])
    return days


def fixing_days_used(day: date) -> Days:
    """The calendar days whose fixings can bear on the day's figures."""
    return np.arange(np.datetime64(day) - FIXING_REACH, np.datetime64(day) + 1)


def market_hash(book: Book, day: date, days: Days, factor_names: Iterable[str]) -> str:
    """The hash of the factors' definitions, and of the quotes that stand on these days."""
    hashed = hashlib.sha256(days.astype("<i8").tobytes())
    for factor in book.factors.bearing_on(factor_names):
        days_read = fixing_days_used(day) if factor.kind == "fixing" else days
        quotes, quoted_on = book.series(factor.name).last_quotes(days_read)
        hashed.update(encode_json(factor.to_json()))
        hashed.update(quotes.astype("<f8").tobytes())
        hashed.update(quoted_on.astype("<i8").tobytes())
    return hashed.hexdigest()


def _parameters_hash(book: Book, day: date) -> str:
    # A change of calendar can move a future payment, although the days of the windows stay the same.
    calendar_changes = [change.to_json() for change in book.calendar.as_on(day).changes]
    return digest_json([book.currency, book.parameters_on(day).bearing_on_measures(), *calendar_changes])


def _positions_hash(book: Book, day: date) -> str:
    # The previous close's positions count too, since they give the day's hypothetical P&L.
    closes = []
    for close in (book.calendar.shift(day, -1), day):
        closes.append([[snapshot.portfolio, snapshot.day, snapshot.digest] for snapshot in book.snapshots_on(close)])
    units = [book.units[snapshot.portfolio].on_or_first(day) for snapshot in book.snapshots_on(day)]
    return digest_json([closes, units])
