"""One known amount on its maturity. Rows with one id and different maturities make a schedule."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.terms import PositionType, Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, curves, flows in terms.by_discounting():
        yield Flows.paid(currency, flows.rows, flows["quantity"], flows.days_until("maturity"), curves)


CASH_FLOW = PositionType(("currency", "maturity"), ("discount", "spread"), _claims)
