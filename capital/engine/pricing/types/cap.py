"""Caps and floors. The quantity is the notional, and the strike is in percent."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capital.engine.market.curves import Curve, Surface
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.rate_options import Caplets
from capital.engine.pricing.fixings import FIXING_COLUMNS, fixing_days_ahead, known_fixings
from capital.engine.pricing.legs import MONEY_MARKET
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.volatilities import by_surface, volatilities_of

REQUIRED_COLUMNS = ("currency", "maturity", "strike", "frequency", "volatility")
OPTIONAL_COLUMNS = ("start", "discount", "projection", *SCHEDULE_COLUMNS, *FIXING_COLUMNS)


def _periods(sign: int, caps: Terms, discount: Curve, projection: Curve, surface: Surface | None) -> Iterator[Claims]:
    periods = periods_of(caps, caps.frequency("frequency"), ("day_count", MONEY_MARKET))
    days_to_fixing = fixing_days_ahead(caps, periods)
    fixings = known_fixings(caps, periods, days_to_fixing)
    is_open = np.isnan(fixings)

    past = periods.where(~is_open)
    fixed = caps.where(past.owner)
    payoffs = np.maximum(sign * (fixings[~is_open] - fixed["strike"] / 100), 0) * past.accrual
    yield Flows.paid(discount.currency, fixed.rows, fixed["quantity"] * payoffs, past.payment, [discount])

    future, times = periods.where(is_open), days_to_fixing[is_open] / DAYS_IN_YEAR
    caplets = caps.where(future.owner)
    yield Caplets(
        discount.currency,
        caplets.rows,
        volatilities=volatilities_of(caplets, surface, times, is_normal=True),
        times=times,
        strikes=caplets["strike"] / 100,
        quantities=caplets["quantity"],
        sign=sign,
        discount=discount,
        projection=projection,
        starts=future.start,
        ends=future.payment,
        accruals=future.accrual,
    )


def _claims(sign: int, terms: Terms) -> Iterator[Claims]:
    for currency, (discount,), discounted in terms.by_discounting():
        for projection, projected in discounted.by_curve("projection", currency, discount):
            for surface, caps in by_surface(projected):
                yield from _periods(sign, caps, discount, projection, surface)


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
    claims=partial(_claims, 1),
    traits=TRAITS,
)

FLOOR = PositionType(
    name="floor",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=OPTIONAL_COLUMNS,
    claims=partial(_claims, -1),
    traits=TRAITS,
)
