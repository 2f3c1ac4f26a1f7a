"""Survival probabilities, bootstrapped from the par spreads of credit default swaps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import NEWTON_STEPS, Curve
from capital.engine.pricing.market import DAYS_IN_YEAR

MONTHS_BETWEEN_PREMIUMS = 3
# Halley's method triples the correct digits, so a step this small leaves only rounding error.
LAST_STEP = 1e-6


def default_day(start: Ints, end: Ints) -> Ints:
    """A default is taken to happen in the middle of its period."""
    return start + (end - start) // 2


@dataclass(frozen=True, eq=False)
class QuotedSwap(Curve):
    """The swap behind one tenor's spread. It starts today and pays quarterly, act/360, on unadjusted dates.

    Its pillars are the same for every issuer, and so are worked out once in each market.
    """

    discount: Curve
    days_ahead: Ints
    """The bounds of its periods."""

    @cached_property
    def _log_discounts(self) -> Floats:
        ends = self.days_ahead[1:]
        return self.discount.log_discount(np.append(ends, default_day(self.days_ahead[:-1], ends)) / DAYS_IN_YEAR)

    def pillars_given(self, levels: Floats, pillars_of: Callable[[Curve], Floats]) -> Floats:
        """2 x bounds x states: what survival to each bound adds to a unit of protection, and to a unit of premium."""
        starts, ends = self.days_ahead[:-1, None], self.days_ahead[1:, None]
        at_end, at_default = np.exp(self._log_discounts @ pillars_of(self.discount)).reshape(2, len(ends), -1)
        on_default = np.array([at_default, at_default * (default_day(starts, ends) - starts) / 360])
        weights = np.zeros((2, len(self.days_ahead), levels.shape[1]))
        weights[:, :-1] = on_default
        weights[:, 1:] -= on_default
        weights[1, 1:] += at_end * (ends - starts) / 360
        return weights


@lru_cache(maxsize=256)
def _quoted_swap(discount: Curve, months: int, today: int) -> QuotedSwap:
    bounds = np.append(0, np.arange(months, 0, -MONTHS_BETWEEN_PREMIUMS)[::-1])
    days = dates.add_months(np.array([today]), bounds) - today
    return QuotedSwap(discount.name, "swap", discount.currency, days / DAYS_IN_YEAR, discount.factors, discount, days)


@dataclass(frozen=True, eq=False)
class HazardCurve(Curve):
    """Its discount factors are survival probabilities, and its pillars are constant hazard rates between tenors."""

    spreads: Curve
    recovery: float
    swaps: list[QuotedSwap]

    @classmethod
    def of(cls, spreads: Curve, discount: Curve, recovery: float, today: int) -> "HazardCurve":
        swaps = [_quoted_swap(discount, max(round(years * 12), 1), today) for years in spreads.years.tolist()]
        years, factors = np.array([swap.years[-1] for swap in swaps]), np.union1d(spreads.factors, discount.factors)
        return cls(spreads.name, "hazard", discount.currency, years, factors, spreads, recovery, swaps)

    def log_discount(self, times: Floats) -> Floats:
        starts = np.append(0, self.years[:-1])
        return -np.clip(times[:, None] - starts, 0, np.append(np.diff(starts), np.inf))

    @cached_property
    def _log_survivals(self) -> list[tuple[Floats, Floats]]:
        """For each swap: at its bounds up to the tenor before, and at later ones the slope to the powers 0 to 2."""
        parts = []
        for pillar, swap in enumerate(self.swaps):
            logs = self.log_discount(swap.years)
            earlier = int((logs[:, pillar] == 0).sum())
            parts.append((logs[: earlier + 1, :pillar], logs[earlier:, pillar] ** np.arange(3)[:, None]))
        return parts

    def pillars_given(self, levels: Floats, pillars_of: Callable[[Curve], Floats]) -> Floats:
        spreads = pillars_of(self.spreads) / (1 - self.recovery)
        # The first guess takes each spread for the mean hazard rate up to its tenor.
        hazards = np.diff(spreads * self.years[:, None], axis=0, prepend=0) / np.diff(self.years, prepend=0)[:, None]
        for pillar, (swap, (logs, slopes)) in enumerate(zip(self.swaps, self._log_survivals, strict=True)):
            (protection, premium), survival = pillars_of(swap), np.exp(logs @ hazards[:pillar])
            weights, earlier = protection - spreads[pillar] * premium, len(logs) - 1
            known = np.einsum("ij,ij->j", weights[:earlier], survival[:earlier]) / survival[earlier]
            for _ in range(NEWTON_STEPS):
                value, slope, curvature = slopes @ (weights[earlier:] * np.exp(slopes[1, :, None] * hazards[pillar]))
                newton = (value + known) / slope
                hazards[pillar] -= newton / (1 - newton * curvature / slope / 2).clip(0.5, 2)
                if (settled := np.abs(newton) < LAST_STEP).all():
                    break
            hazards[pillar, ~settled] = np.nan
        return hazards
