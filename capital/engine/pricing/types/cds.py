"""A single-name credit default swap. A positive quantity buys protection, for the coupon in percent a year."""

from collections.abc import Iterator

import numpy as np

from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.products import Discount
from capital.engine.pricing.hazard import HazardCurve, default_day
from capital.engine.pricing.legs import MONEY_MARKET
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms

USUAL_RECOVERY = 40.0
USUAL_FREQUENCY = 4


def _flows(swaps: Terms, discount: Curve, survival: Curve, recovery: float) -> Flows:
    periods = periods_of(swaps, swaps.frequency("frequency", USUAL_FREQUENCY), ("day_count", MONEY_MARKET))
    notional, premium = swaps["quantity"][periods.owner], swaps["coupon"][periods.owner] / 100 * periods.accrual
    protected_from, end = np.maximum(periods.start, 0), periods.payment
    default = default_day(protected_from, end)
    accrued = premium * (default - periods.start) / (end - periods.start)
    on_default = notional * (1 - recovery - accrued)
    # A default in the period is survival to its start less survival to its end. The premium needs survival to its end.
    return Flows(
        discount.currency,
        np.tile(swaps.rows[periods.owner], 3),
        np.concatenate([on_default, -on_default, -notional * premium]),
        (np.concatenate([protected_from, end, end]), np.concatenate([default, default, end])),
        (Discount(survival, 0), Discount(discount, 1)),
    )


def _claims(terms: Terms) -> Iterator[Claims]:
    recoveries = terms.number("recovery", USUAL_RECOVERY)
    is_percent = (recoveries == 0) | ((recoveries >= 1) & (recoveries < 100))
    terms.refuse(~is_percent, "must be in percent and below 100, such as 40.", "recovery")
    for _, (discount, spreads), on_name in terms.by_discounting():
        for recovery, swaps in on_name.split_by(on_name.number("recovery", USUAL_RECOVERY) / 100):
            known, key = terms.valuation.shared_curves, (spreads, discount, recovery)
            if key not in known:
                known[key] = HazardCurve.of(spreads, discount, recovery, terms.today)
            yield _flows(swaps, discount, known[key], recovery)


TRAITS = Traits(
    risk_class="credit",
    is_cash=False,
    is_outright=False,
    is_debt=False,
    is_floating=False,
    is_option=False,
    is_credit_derivative=True,
    has_issuer_risk=True,
    has_counterparty_risk=True,
    is_struck_at_market=True,
    has_strike_in_percent=False,
    has_row_per_payment=False,
)

CDS = PositionType(
    name="cds",
    required_columns=("currency", "maturity", "coupon", "spread"),
    optional_columns=("frequency", "recovery", "start", "discount", *SCHEDULE_COLUMNS),
    claims=_claims,
    traits=TRAITS,
)
