"""Caps and floors. The quantity is the notional, and the strike is in percent."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capital.engine.market.curves import Curve, Surface
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.rate_options import Caplets
from capital.engine.pricing.fixings import FIXING_COLUMNS, fixing_days_ahead, known_fixings
from capital.engine.pricing.formulas import CALL_SIGN, PUT_SIGN
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import MONEY_MARKET, SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE
from capital.engine.pricing.volatilities import by_surface, volatilities_of

REQUIRED_COLUMNS = ("currency", "maturity", "strike", "frequency", "volatility")
OPTIONAL_COLUMNS = ("start", "discount", "projection", *SCHEDULE_COLUMNS, *FIXING_COLUMNS)


def _claims(sign: int, terms: Terms) -> Iterator[Claims]:
    for (discount,), projection, projected in terms.by_discounting_and_projection():
        for surface, caps in by_surface(projected):
            yield from _period_claims(sign, caps, discount, projection, surface)


def _period_claims(
    sign: int, caps: Terms, discount: Curve, projection: Curve, surface: Surface | None
) -> Iterator[Claims]:
    """A period whose rate is fixed is a known payment. Any other is an option."""
    periods = periods_of(caps, caps.frequency("frequency"), MONEY_MARKET)
    days_to_fixing = fixing_days_ahead(caps, periods)
    fixings = known_fixings(caps, periods, days_to_fixing)
    is_open = np.isnan(fixings)

    fixed_periods = periods.where(~is_open)
    fixed = caps.where(fixed_periods.position)
    rate_less_strike = fixings[~is_open] - fixed["strike"] / PERCENT_IN_ONE
    payoffs = np.maximum(sign * rate_less_strike, 0) * fixed_periods.accrual
    yield Flows.paid(discount.currency, fixed.rows, fixed["quantity"] * payoffs, fixed_periods.payment, [discount])

    open_periods = periods.where(is_open)
    caplets = caps.where(open_periods.position)
    times = days_to_fixing[is_open] / DAYS_IN_YEAR
    yield Caplets(
        discount.currency,
        caplets.rows,
        volatilities=volatilities_of(caplets, surface, times, is_normal=True),
        times=times,
        strikes=caplets["strike"] / PERCENT_IN_ONE,
        quantities=caplets["quantity"],
        sign=sign,
        discount=discount,
        projection=projection,
        starts=open_periods.start,
        ends=open_periods.payment,
        accruals=open_periods.accrual,
    )


TRAITS = Traits(
    risk_class="rates",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=True,
    is_credit_derivative=False,
    has_issuer_risk=False,
    has_counterparty_risk=True,
    is_struck_at_market=False,
    has_strike_in_percent=True,
    has_row_per_payment=False,
)

CAP = PositionType(
    name="cap",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=OPTIONAL_COLUMNS,
    claims=partial(_claims, CALL_SIGN),
    traits=TRAITS,
)

FLOOR = PositionType(
    name="floor",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=OPTIONAL_COLUMNS,
    claims=partial(_claims, PUT_SIGN),
    traits=TRAITS,
)
