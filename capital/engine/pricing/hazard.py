"""Survival probabilities, bootstrapped from the par spreads of credit default swaps."""

from dataclasses import dataclass

import numpy as np

from capital.engine import dates
from capital.engine.arrays import Floats, Ints
from capital.engine.curves import NEWTON_STEPS, NEWTON_TOLERANCE, Curve
from capital.engine.pricing.market import DAYS_IN_YEAR

MONTHS_BETWEEN_PREMIUMS = 3


def default_day(start: Ints, end: Ints) -> Ints:
    """A default is taken to happen in the middle of its period."""
    return start + (end - start) // 2


@dataclass(frozen=True, eq=False)
class HazardCurve(Curve):
    """Its discount factors are survival probabilities, and its pillars are constant hazard rates between tenors.

    Each tenor's swap starts today and pays quarterly, act/360, on unadjusted dates.
    """

    spreads: Curve
    discount: Curve
    recovery: float
    schedules: list[Ints]
    """For each tenor, the days ahead that bound its periods."""

    @classmethod
    def of(cls, spreads: Curve, discount: Curve, recovery: float, today: int) -> "HazardCurve":
        schedules = []
        for months in np.maximum(np.round(spreads.years * 12), 1).astype(int).tolist():
            bounds = np.append(0, np.arange(months, 0, -MONTHS_BETWEEN_PREMIUMS)[::-1])
            schedules.append(dates.add_months(np.array([today]), bounds) - today)
        years = np.array([days[-1] for days in schedules]) / DAYS_IN_YEAR
        factors = np.union1d(spreads.factors, discount.factors)
        return cls(spreads.name, "hazard", discount.currency, years, factors, spreads, discount, recovery, schedules)

    def log_discount(self, times: Floats) -> Floats:
        starts = np.append(0, self.years[:-1])
        return -np.clip(times[:, None] - starts, 0, np.append(np.diff(starts), np.inf))

    def pillars(self, levels: Floats) -> Floats:
        spreads, rates = self.spreads.pillars(levels), self.discount.pillars(levels)
        hazards = spreads / (1 - self.recovery)
        for pillar, days in enumerate(self.schedules):
            starts, ends, middles = days[:-1], days[1:], default_day(days[:-1], days[1:])
            at_end, at_default = (
                np.exp(self.discount.log_discount(each / DAYS_IN_YEAR) @ rates) for each in (ends, middles)
            )
            on_default = at_default * (1 - self.recovery - spreads[pillar] * (middles - starts)[:, None] / 360)
            # The buyer's value is these weights times the survival probabilities at the periods' bounds.
            weights = np.zeros((len(days), levels.shape[1]))
            weights[:-1] = on_default
            weights[1:] -= on_default + at_end * spreads[pillar] * (ends - starts)[:, None] / 360
            logs = self.log_discount(days / DAYS_IN_YEAR)
            weights *= np.exp(logs[:, :pillar] @ hazards[:pillar])
            is_new = logs[:, pillar] < 0
            settled_value, weights, slope = weights[~is_new].sum(axis=0), weights[is_new], logs[is_new, pillar]
            for _ in range(NEWTON_STEPS):
                values = weights * np.exp(slope[:, None] * hazards[pillar])
                step = (settled_value + values.sum(axis=0)) / (slope @ values)
                hazards[pillar] -= step
                if (settled := np.abs(step) < NEWTON_TOLERANCE * 100).all():
                    break
            hazards[pillar, ~settled] = np.nan
        return hazards
