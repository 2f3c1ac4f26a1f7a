"""An interest-rate swap. A positive quantity receives the fixed coupon on that notional."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.fixings import FIXING_COLUMNS
from capital.engine.pricing.legs import MONEY_MARKET, fixed_leg, floating_leg
from capital.engine.pricing.schedules import ICMA, SCHEDULE_COLUMNS, Periods, periods_of
from capital.engine.pricing.terms import PositionType, Terms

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


SWAP = PositionType(
    ("currency", "maturity", "coupon", "frequency"), ("start", "margin", *SWAP_COLUMNS, *FIXING_COLUMNS), _claims
)
