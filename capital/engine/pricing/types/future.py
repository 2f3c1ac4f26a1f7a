"""A future on a share, an index, a commodity or a currency. The strike is the price that it was last settled at."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.claims.options import FuturesPrices
from capital.engine.pricing.terms import PositionType, Terms
from capital.engine.pricing.underlyings import by_quotation, by_underlying, futures_prices


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, of_underlying in by_underlying(terms):
        for is_quoted, futures in by_quotation(of_underlying):
            prices = futures_prices(futures, is_quoted, currency, futures.years_until("maturity"))
            yield FuturesPrices(currency, futures.rows, prices, futures["quantity"])
            yield Balances(currency, futures.rows, -futures["quantity"] * futures["strike"])


FUTURE = PositionType(("underlying", "maturity", "strike"), ("currency", "quoted_as", "dividend_yield"), _claims)
