"""A floating-rate note at its dirty value. The quantity is the nominal."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.fixings import FIXING_COLUMNS
from capital.engine.pricing.legs import floating_leg
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import MONEY_MARKET, SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms


def _claims(terms: Terms) -> Iterator[Claims]:
    for curves, projection, notes in terms.by_discounting_and_projection():
        periods = periods_of(notes, notes.frequency("frequency"), MONEY_MARKET)
        yield from floating_leg(notes, periods, curves, projection, notes["quantity"], repays=True)


TRAITS = Traits(
    risk_class="rates",
    is_cash=False,
    is_outright=False,
    is_debt=True,
    is_floating=True,
    is_option=False,
    is_credit_derivative=False,
    has_issuer_risk=True,
    has_counterparty_risk=False,
    is_struck_at_market=False,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

FLOATING_NOTE = PositionType(
    name="frn",
    required_columns=("currency", "maturity", "frequency"),
    optional_columns=("margin", "start", "discount", "projection", "spread", *SCHEDULE_COLUMNS, *FIXING_COLUMNS),
    claims=_claims,
    traits=TRAITS,
)
