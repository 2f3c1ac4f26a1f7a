"""A European option, at its maturity, on the swap from then until `end`. The strike is in percent."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capital.engine.market.curves import Curve, Surface
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.rate_options import Swaptions
from capital.engine.pricing.formulas import CALL_SIGN, PUT_SIGN
from capital.engine.pricing.legs import fixed_leg, floating_leg
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.types.swap import SWAP_COLUMNS, swap_periods
from capital.engine.pricing.units import PERCENT_IN_ONE
from capital.engine.pricing.volatilities import by_surface, volatilities_of

REQUIRED_COLUMNS = ("currency", "maturity", "end", "strike", "frequency", "volatility")
SWAPTIONS_AT_ONCE = 2048


def _claims(sign: int, terms: Terms) -> Iterator[Claims]:
    for (discount,), projection, projected in terms.by_discounting_and_projection():
        for surface, options in by_surface(projected):
            for start in range(0, len(options), SWAPTIONS_AT_ONCE):
                batch = options.where(slice(start, start + SWAPTIONS_AT_ONCE))
                yield _swaptions(sign, batch, discount, projection, surface)


def _swaptions(sign: int, options: Terms, discount: Curve, projection: Curve, surface: Surface | None) -> Swaptions:
    fixed, floating = swap_periods(options, "maturity", "end")
    has_period = np.isin(np.arange(len(options)), fixed.position)
    options.refuse(~has_period, "leaves its swap no period.", "end")
    times = options.years_until("maturity")
    ones = np.ones(len(options))
    return Swaptions(
        discount.currency,
        options.rows,
        volatilities=volatilities_of(options, surface, times, is_normal=True),
        times=times,
        strikes=options["strike"] / PERCENT_IN_ONE,
        quantities=options["quantity"],
        sign=sign,
        annuities=fixed_leg(options, fixed, [discount], nominal=ones, rate=ones),
        floating_legs=tuple(floating_leg(options, floating, [discount], projection, nominal=ones)),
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

PAYER = PositionType(
    name="payer_swaption",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=SWAP_COLUMNS,
    claims=partial(_claims, CALL_SIGN),
    traits=TRAITS,
)

RECEIVER = PositionType(
    name="receiver_swaption",
    required_columns=REQUIRED_COLUMNS,
    optional_columns=SWAP_COLUMNS,
    claims=partial(_claims, PUT_SIGN),
    traits=TRAITS,
)
