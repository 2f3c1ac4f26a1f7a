"""What a day's FRTB figures depend on beyond the inputs of its VaR."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days
from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.engine.regimes.frtb.classes import row_for, rows_on
from capital.engine.regimes.frtb.rules import FRTB_NAME
from capital.engine.regimes.frtb.runs import window_days
from capital.engine.risk.fingerprint import market_hash


def frtb_days(book: Book, day: date) -> Days:
    """The business days whose levels the day's FRTB figures are made from. Empty without a usable stress window."""
    no_days = np.array([], "datetime64[D]")
    if FRTB_NAME not in book.parameters_on(day).regimes:
        return no_days
    try:
        return np.concatenate([window_days(book, day, stress=False), window_days(book, day, stress=True)])
    except InputError:
        return no_days


def frtb_fingerprint(book: Book, day: date, factor_names: Iterable[str]) -> str:
    """The hash of the windows' quotes, the factors' classes, the supplied vectors and the desks outside the model."""
    names = sorted(name for name in factor_names if name in book.factors.place)
    rows = rows_on(book, day)
    classes = []
    for name in names:
        row = row_for(book.factors[name], rows)
        classes.append({column: cell for column, cell in row.items() if cell is not None and column != "date"})
    market = market_hash(book, day, frtb_days(book, day), names)
    supplied = [[snapshot.portfolio, snapshot.digest] for snapshot in book.cascades_on(day)]
    return digest_json([market, classes, supplied, book.parameters_on(day).desks_outside])
