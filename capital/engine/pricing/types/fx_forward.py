"""An FX forward, which buys the quantity of a pair's first currency at maturity, for the strike in its second."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capital.engine.market.factors import currency_pair
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for pair, forwards in terms.split_by(terms["underlying"]):
        bought, sold = forwards.need(partial(currency_pair, pair))
        stated = forwards["currency"]
        forwards.refuse(~np.isin(stated, ("", bought, sold)), f"is not in the pair {pair}.", "currency")
        received = forwards["quantity"]
        paid = received * forwards.positive("strike")
        days_ahead = forwards.days_until("maturity")
        for currency, amounts in ((bought, received), (sold, -paid)):
            curve = forwards.need(partial(terms.factors.rate_curve, currency))
            yield Flows.paid(currency, forwards.rows, amounts, days_ahead, [curve])


TRAITS = Traits(
    risk_class="fx",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=False,
    has_counterparty_risk=True,
    is_struck_at_market=True,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

FX_FORWARD = PositionType(
    name="fx_forward",
    required_columns=("underlying", "maturity", "strike"),
    optional_columns=("currency",),
    claims=_claims,
    traits=TRAITS,
)
