"""A fixed-coupon bond at its dirty value. The quantity is the nominal."""

from collections.abc import Iterator

import numpy as np

from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.legs import fixed_leg
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import ICMA, SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE


def _claims(terms: Terms) -> Iterator[Claims]:
    for _, curves, bonds in terms.by_discounting():
        # A bond without coupons needs no frequency.
        has_coupons = bonds["coupon"] != 0
        frequency = np.ones(len(bonds), np.int64)
        frequency[has_coupons] = bonds.where(has_coupons).frequency("frequency")
        periods = periods_of(bonds, frequency, ICMA, accrues_adjusted=False)
        yield fixed_leg(bonds, periods, curves, bonds["quantity"], bonds["coupon"] / PERCENT_IN_ONE, repays=True)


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
    has_row_per_payment=False,
)

BOND = PositionType(
    name="bond",
    required_columns=("currency", "maturity", "coupon"),
    optional_columns=("frequency", "start", "discount", "spread", *SCHEDULE_COLUMNS),
    claims=_claims,
    traits=TRAITS,
)
