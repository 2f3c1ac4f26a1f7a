"""An interest-rate swap. A positive quantity receives the fixed coupon on that notional."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.fixings import FIXING_COLUMNS
from capital.engine.pricing.legs import MONEY_MARKET, fixed_leg, floating_leg
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import ICMA, SCHEDULE_COLUMNS, Periods, periods_of
from capital.engine.pricing.terms import Terms

SWAP_COLUMNS = ("float_frequency", "float_day_count", "discount", "projection", *SCHEDULE_COLUMNS)


def swap_periods(swaps: Terms, first: str, last: str) -> tuple[Periods, Periods]:
    """Those of the fixed leg, and those of the floating leg."""
    frequency = swaps.frequency("frequency")
    floating = swaps.frequency("float_frequency", frequency.astype(float))
    return (
        periods_of(swaps, frequency, ("day_count", ICMA), first=first, last=last),
        periods_of(swaps, floating, ("float_day_count", MONEY_MARKET), first=first, last=last),
    )


def _claims(terms: Terms) -> Iterator[Claims]:
    for currency, curves, discounted in terms.by_discounting():
        for projection, swaps in discounted.by_curve("projection", currency, curves[0]):
            fixed, floating = swap_periods(swaps, "start", "maturity")
            yield fixed_leg(swaps, fixed, curves, swaps["quantity"], swaps["coupon"] / 100)
            yield from floating_leg(swaps, floating, curves, projection, -swaps["quantity"])


TRAITS = Traits(
    risk_class="rates",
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

SWAP = PositionType(
    name="swap",
    required_columns=("currency", "maturity", "coupon", "frequency"),
    optional_columns=("start", "margin", *SWAP_COLUMNS, *FIXING_COLUMNS),
    claims=_claims,
    traits=TRAITS,
)
