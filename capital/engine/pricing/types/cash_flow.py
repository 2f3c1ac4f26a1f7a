"""One known amount on its maturity. Rows with one id and different maturities make a schedule."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, curves, flows in terms.by_discounting():
        yield Flows.paid(currency, flows.rows, flows["quantity"], flows.days_until("maturity"), curves)


TRAITS = Traits(
    risk_class="rates",
    is_cash=False,
    is_outright=False,
    is_debt=True,
    is_floating=False,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=True,
    has_counterparty_risk=False,
    is_struck_at_market=False,
    has_strike_in_percent=False,
    has_row_per_payment=True,
)

CASH_FLOW = PositionType(
    name="cash_flow",
    required_columns=("currency", "maturity"),
    optional_columns=("discount", "spread"),
    claims=_claims,
    traits=TRAITS,
)
