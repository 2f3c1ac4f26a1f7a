"""Units of a share, an index, a commodity, a property or a currency."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Exposures
from capital.engine.pricing.terms import PositionType, Terms

UNDERLYINGS = ("equity", "commodity", "property", "fx")


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, holdings in terms.by_currency_of_underlying(UNDERLYINGS):
        yield Exposures(currency, holdings.rows, holdings.factor("underlying", UNDERLYINGS), holdings["quantity"])


SPOT = PositionType(("underlying",), ("currency",), _claims)
