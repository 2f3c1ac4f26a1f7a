"""A future on a share, an index, a commodity or a currency. The strike is the price that it was last settled at."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.claims.options import FuturesPrices
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.underlyings import (
    by_quotation,
    by_underlying,
    futures_prices,
)


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, of_underlying in by_underlying(terms):
        for is_futures_price, futures in by_quotation(of_underlying):
            prices = futures_prices(futures, is_futures_price, currency, futures.years_until("maturity"))
            yield FuturesPrices(currency, futures.rows, prices, futures["quantity"])
            strikes = futures.factors.in_whole_units(futures["underlying"], futures["strike"])
            yield Balances(currency, futures.rows, -futures["quantity"] * strikes)


TRAITS = Traits(
    risk_class="of_underlying",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=True,
    has_counterparty_risk=False,
    is_struck_at_market=True,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

FUTURE = PositionType(
    name="future",
    required_columns=("underlying", "maturity", "strike"),
    optional_columns=("currency", "quoted_as", "dividend_yield"),
    claims=_claims,
    traits=TRAITS,
)
