"""Buys the quantity of a pair's first currency at maturity, for the strike in its second."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capital.engine.market.factors import currency_pair
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.terms import PositionType, Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for pair, forwards in terms.split_by(terms["underlying"]):
        bought, sold = forwards.need(partial(currency_pair, pair))
        stated = forwards["currency"]
        forwards.refuse((stated != "") & ~np.isin(stated, (bought, sold)), f"is not in the pair {pair}.", "currency")
        quantity, days_ahead = forwards["quantity"], forwards.days_until("maturity")
        for currency, amounts in ((bought, quantity), (sold, -quantity * forwards.positive("strike"))):
            curve = forwards.need(partial(terms.factors.rate_curve, currency))
            yield Flows.paid(currency, forwards.rows, amounts, days_ahead, [curve])


FX_FORWARD = PositionType(("underlying", "maturity", "strike"), ("currency",), _claims)
