"""The fixed and floating legs that bonds, notes, swaps and swaptions are made of."""

from collections.abc import Iterator, Sequence

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.claims.products import SECOND_DATE, Discount, growth_between_dates
from capital.engine.pricing.fixings import fixing_days_ahead, known_fixings
from capital.engine.pricing.schedules import Periods
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import BASIS_POINTS_IN_ONE


def fixed_leg(
    terms: Terms, periods: Periods, curves: Sequence[Curve], nominal: Floats, rate: Floats, *, repays: bool = False
) -> Flows:
    """The coupons at a fixed rate, and the nominal with the last of them if the leg `repays`."""
    per_unit = rate[periods.position] * periods.accrual
    if repays:
        per_unit[periods.is_last] += 1
    amounts = nominal[periods.position] * per_unit
    return Flows.paid(curves[0].currency, terms.rows[periods.position], amounts, periods.payment, curves)


def floating_leg(
    terms: Terms, periods: Periods, curves: Sequence[Curve], projection: Curve, nominal: Floats, *, repays: bool = False
) -> Iterator[Flows]:
    """The coupons at a floating rate, and the nominal with the last of them if the leg `repays`.

    A rate that is not yet fixed pays what the projection curve grows by over its period, less one. The first flows
    hold all that is known today, that "less one" included. The second hold the growth.
    """
    rows = terms.rows[periods.position]
    nominals = nominal[periods.position]
    margins = terms.number("margin", 0)[periods.position] / BASIS_POINTS_IN_ONE
    fixings = known_fixings(terms, periods, fixing_days_ahead(terms, periods))
    is_open = np.isnan(fixings)

    known_per_unit = np.where(is_open, -1, fixings * periods.accrual) + margins * periods.accrual
    if repays:
        known_per_unit[periods.is_last] += 1
    yield Flows.paid(projection.currency, rows, nominals * known_per_unit, periods.payment, curves)

    start_and_payment = (periods.start[is_open], periods.payment[is_open])
    from_payment = [Discount(curve, SECOND_DATE) for curve in curves]
    discounts = (*growth_between_dates(projection), *from_payment)
    yield Flows(projection.currency, rows[is_open], nominals[is_open], start_and_payment, discounts)
