"""A balance in a currency."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.terms import PositionType, Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, balances in terms.by_currency():
        yield Balances(currency, balances.rows, balances["quantity"])


CASH = PositionType(("currency",), (), _claims)
