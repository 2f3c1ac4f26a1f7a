"""The fixed and floating legs that bonds, notes, swaps and swaptions are made of."""

from collections.abc import Iterator, Sequence

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.products import Discount
from capital.engine.pricing.fixings import fixing_days_ahead, known_fixings
from capital.engine.pricing.schedules import Periods
from capital.engine.pricing.terms import Terms

MONEY_MARKET = "act/360"


def fixed_leg(
    terms: Terms, periods: Periods, curves: Sequence[Curve], nominal: Floats, rate: Floats, *, repays: bool = False
) -> Flows:
    amounts = nominal[periods.owner] * (rate[periods.owner] * periods.accrual + repays * periods.is_last)
    return Flows.paid(curves[0].currency, terms.rows[periods.owner], amounts, periods.payment, curves)


def floating_leg(
    terms: Terms, periods: Periods, curves: Sequence[Curve], projection: Curve, nominal: Floats, *, repays: bool = False
) -> Iterator[Flows]:
    """A rate that is not yet fixed pays what the projection curve grows by over its period, less one."""
    currency, rows, nominals = projection.currency, terms.rows[periods.owner], nominal[periods.owner]
    fixings = known_fixings(terms, periods, fixing_days_ahead(terms, periods))
    is_open, margins = np.isnan(fixings), terms.number("margin", 0)[periods.owner] / 10_000
    known = np.where(is_open, -1, fixings * periods.accrual) + margins * periods.accrual + repays * periods.is_last
    yield Flows.paid(currency, rows, nominals * known, periods.payment, curves)
    growth = (Discount(projection, 0), Discount(projection, 1, -1), *(Discount(curve, 1) for curve in curves))
    yield Flows(currency, rows[is_open], nominals[is_open], (periods.start[is_open], periods.payment[is_open]), growth)
