"""Units of a share, an index, a commodity, a property or a currency."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.linear import Exposures
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms

UNDERLYING_KINDS = ("equity", "commodity", "property", "fx")


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, assets in terms.by_currency_of_underlying(UNDERLYING_KINDS):
        yield Exposures(currency, assets.rows, assets.factor("underlying", UNDERLYING_KINDS), assets["quantity"])


TRAITS = Traits(
    risk_class="of_underlying",
    is_cash=False,
    is_outright=True,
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

SPOT = PositionType(
    name="spot",
    required_columns=("underlying",),
    optional_columns=("currency",),
    claims=_claims,
    traits=TRAITS,
)
