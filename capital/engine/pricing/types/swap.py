"""An interest-rate swap. A positive quantity receives the fixed coupon on that notional."""

from collections.abc import Iterator

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.fixings import FIXING_COLUMNS
from capital.engine.pricing.legs import fixed_leg, floating_leg
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import ICMA, MONEY_MARKET, SCHEDULE_COLUMNS, Periods, periods_of
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE

SWAP_COLUMNS = ("float_frequency", "float_day_count", "discount", "projection", *SCHEDULE_COLUMNS)


def swap_periods(swaps: Terms, start_column: str, end_column: str) -> tuple[Periods, Periods]:
    """The periods of the fixed legs, and those of the floating legs."""
    fixed_frequency = swaps.frequency("frequency")
    floating_frequency = swaps.frequency("float_frequency", default=fixed_frequency.astype(float))
    fixed = periods_of(swaps, fixed_frequency, ICMA, start_column=start_column, end_column=end_column)
    floating = periods_of(
        swaps,
        floating_frequency,
        MONEY_MARKET,
        day_count_column="float_day_count",
        start_column=start_column,
        end_column=end_column,
    )
    return fixed, floating


def _claims(terms: Terms) -> Iterator[Claims]:
    for curves, projection, swaps in terms.by_discounting_and_projection():
        fixed, floating = swap_periods(swaps, "start", "maturity")
        yield fixed_leg(swaps, fixed, curves, swaps["quantity"], swaps["coupon"] / PERCENT_IN_ONE)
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
