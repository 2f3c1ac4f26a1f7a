"""Buys the quantity of a pair's first currency at maturity, for the strike in its second."""

from collections.abc import Iterator
from functools import partial

from capital.engine.factors import currency_pair
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.cash_flows import CashFlows
from capital.engine.pricing.terms import PositionType, Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for pair, forwards in terms.split_by(terms["underlying"]):
        bought, sold = forwards.need(partial(currency_pair, pair))
        quantity, days_ahead = forwards["quantity"], forwards.days_until("maturity")
        for currency, amounts in ((bought, quantity), (sold, -quantity * forwards.positive("strike"))):
            yield CashFlows(currency, forwards.rows, forwards.discount_curve(currency), days_ahead, amounts)


FX_FORWARD = PositionType(("underlying", "maturity", "strike"), _claims)
