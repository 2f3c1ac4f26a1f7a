"""A single-name credit default swap. A positive quantity buys protection, for the coupon in percent a year."""

from collections.abc import Iterator

import numpy as np

from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.products import FIRST_DATE, SECOND_DATE, Discount
from capital.engine.pricing.hazard import HazardCurve, default_day
from capital.engine.pricing.position_type import PositionType, Traits
from capital.engine.pricing.schedules import MONEY_MARKET, SCHEDULE_COLUMNS, periods_of
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE

USUAL_RECOVERY = 40.0
USUAL_FREQUENCY = 4


def _claims(terms: Terms) -> Iterator[Claims]:
    recoveries = terms.number("recovery", USUAL_RECOVERY)
    # A recovery between 0 and 1 is surely a decimal.
    is_percent = (recoveries == 0) | ((recoveries >= 1) & (recoveries < PERCENT_IN_ONE))
    terms.refuse(~is_percent, "must be in percent and below 100, such as 40.", "recovery")
    shared_curves = terms.valuation.shared_curves
    for _, (discount, spreads), on_issuer in terms.by_discounting():
        for recovery, swaps in on_issuer.split_by(on_issuer.number("recovery", USUAL_RECOVERY) / PERCENT_IN_ONE):
            key = (spreads, discount, recovery)
            if key not in shared_curves:
                shared_curves[key] = HazardCurve.of(spreads, discount, recovery, terms.today)
            yield _flows(swaps, discount, shared_curves[key], recovery)


def _flows(swaps: Terms, discount: Curve, survival: Curve, recovery: float) -> Flows:
    """Three flows for each period. Each needs survival to its first date, and is paid on its second."""
    periods = periods_of(swaps, swaps.frequency("frequency", USUAL_FREQUENCY), MONEY_MARKET)
    notional = swaps["quantity"][periods.position]
    premium = swaps["coupon"][periods.position] / PERCENT_IN_ONE * periods.accrual
    protected_from = np.maximum(periods.start, 0)
    end = periods.payment
    default = default_day(protected_from, end)
    accrued_premium = premium * (default - periods.start) / (end - periods.start)
    on_default = notional * (1 - recovery - accrued_premium)

    # A default in the period is survival to its start less survival to its end. The premium needs survival to its end.
    amounts = np.concatenate([on_default, -on_default, -notional * premium])
    survives_to = np.concatenate([protected_from, end, end])
    paid_on = np.concatenate([default, default, end])
    rows = np.tile(swaps.rows[periods.position], 3)
    discounts = (Discount(survival, FIRST_DATE), Discount(discount, SECOND_DATE))
    return Flows(discount.currency, rows, amounts, (survives_to, paid_on), discounts)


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
