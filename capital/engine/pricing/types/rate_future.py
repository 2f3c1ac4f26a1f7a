"""A future on the act/360 rate from its maturity to `end`, without convexity. The strike is a price such as 99.5."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.claims.products import growth_between_dates
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import MONEY_MARKET_DAYS_IN_YEAR, PERCENT_IN_ONE

# A lower strike is surely a rate.
LOWEST_PRICE = 50


def _claims(terms: Terms) -> Iterator[Claims]:
    """A future receives interest at the rate that it was settled at, and pays it at the forward rate."""
    terms.refuse(terms["end"] <= terms["maturity"], "must be after the maturity.", "end")
    terms.refuse(terms["strike"] < LOWEST_PRICE, "must be a price, 100 less the rate.", "strike")
    for currency, of_currency in terms.by_currency():
        for projection, futures in of_currency.by_curve("projection", currency):
            start = futures.days_until("maturity")
            end = futures.days_until("end")
            notional = futures["quantity"]
            settled_rate = 1 - futures["strike"] / PERCENT_IN_ONE
            settled_growth = 1 + settled_rate * (end - start) / MONEY_MARKET_DAYS_IN_YEAR
            yield Balances(currency, futures.rows, notional * settled_growth)
            yield Flows(currency, futures.rows, -notional, (start, end), growth_between_dates(projection))


TRAITS = Traits(
    risk_class="rates",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=False,
    has_counterparty_risk=False,
    is_struck_at_market=True,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

RATE_FUTURE = PositionType(
    name="rate_future",
    required_columns=("currency", "maturity", "end", "strike"),
    optional_columns=("projection",),
    claims=_claims,
    traits=TRAITS,
)
