"""A balance in a currency."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Balances
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, balances in terms.by_currency():
        yield Balances(currency, balances.rows, balances["quantity"])


TRAITS = Traits(
    risk_class="fx",
    is_cash=True,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=True,
    has_counterparty_risk=False,
    is_struck_at_market=False,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

CASH = PositionType(
    name="cash",
    required_columns=("currency",),
    optional_columns=(),
    claims=_claims,
    traits=TRAITS,
)
