"""Positions that several tests of pricing start from."""

from capital.engine.risk.holdings import Holdings
from tests import books
from tests.books import DAY, positions_of

SWAP = {"type": "swap", "quantity": 1e6, "currency": "EUR", "maturity": "2023-03-15", "coupon": 1, "frequency": 4}
CALL = {
    "type": "call",
    "quantity": 1,
    "underlying": "ACME",
    "maturity": "2020-01-01",
    "strike": 100,
    "volatility": "VOL",
}


def value_of(*positions, **files):
    """The positions' value on DAY, in the test book with some of its files replaced."""
    book = books.engine_book(positions_csv=positions_of(*positions), **files)
    return Holdings(book, DAY).values[0]
