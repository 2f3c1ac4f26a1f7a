"""Survival probabilities, bootstrapped from the par spreads of credit default swaps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import NEWTON_STEPS, Curve
from capital.engine.pricing.market import DAYS_IN_YEAR
from capital.engine.pricing.units import MONEY_MARKET_DAYS_IN_YEAR, MONTHS_IN_YEAR

MONTHS_BETWEEN_PREMIUMS = 3
# Halley's method triples the correct digits, so a step this small leaves only rounding error.
LAST_STEP = 1e-6
# Far from the root, Halley's correction may at most double or halve Newton's step.
CORRECTION_LIMITS = (0.5, 2)


def default_day(start: Ints, end: Ints) -> Ints:
    """A default is taken to happen in the middle of its period."""
    return start + (end - start) // 2


@dataclass(frozen=True, eq=False)
class QuotedSwap(Curve):
    """The swap behind one tenor's spread. It starts today and pays quarterly, act/360, on unadjusted dates.

    Its legs are the same for every issuer. It is a Curve so that a market works them out only once.
    """

    discount: Curve
    days_ahead: Ints
    """The bounds of its periods."""

    @cached_property
    def _log_discounts(self) -> Floats:
        """The weights of the log discount factors to each period's end, and then to each period's default day."""
        starts = self.days_ahead[:-1]
        ends = self.days_ahead[1:]
        return self.discount.log_discount(np.append(ends, default_day(starts, ends)) / DAYS_IN_YEAR)

    def pillars_given(self, levels: Floats, pillars_of: Callable[[Curve], Floats]) -> Floats:
        """What survival to each bound adds to a unit of protection and to a unit of premium: 2 x bounds x states."""
        starts = self.days_ahead[:-1, None]
        ends = self.days_ahead[1:, None]
        discount_factors = np.exp(self._log_discounts @ pillars_of(self.discount))
        to_end, to_default = discount_factors.reshape(2, len(ends), -1)
        accrued_premium = to_default * (default_day(starts, ends) - starts) / MONEY_MARKET_DAYS_IN_YEAR

        legs = np.zeros((2, len(self.days_ahead), levels.shape[1]))
        protection, premium = legs
        # A default in a period is survival to its start less survival to its end.
        protection[:-1] = to_default
        protection[1:] -= to_default
        premium[:-1] = accrued_premium
        premium[1:] -= accrued_premium
        # The whole premium needs survival to the period's end.
        premium[1:] += to_end * (ends - starts) / MONEY_MARKET_DAYS_IN_YEAR
        return legs


@lru_cache(maxsize=256)
def _quoted_swap(discount: Curve, months: int, today: int) -> QuotedSwap:
    months_ahead = np.append(0, np.arange(months, 0, -MONTHS_BETWEEN_PREMIUMS)[::-1])
    days = dates.add_months(np.array([today]), months_ahead) - today
    years = days / DAYS_IN_YEAR
    return QuotedSwap(discount.name, "quoted_swap", discount.currency, years, discount.factors, discount, days)


class _SurvivalWeights(NamedTuple):
    """How the log of survival to one swap's bounds depends on the hazard rates."""

    on_earlier_rates: Floats
    """Bounds x earlier hazard rates, up to the first bound that the swap's own rate bears on."""
    powers_of_slope: Floats
    """From that bound on, the slope in the swap's own rate to the powers 0, 1 and 2."""


@dataclass(frozen=True, eq=False)
class HazardCurve(Curve):
    """A curve whose discount factors are survival probabilities. Its pillars are the hazard rates between tenors."""

    spreads: Curve
    recovery: float
    swaps: list[QuotedSwap]

    @classmethod
    def of(cls, spreads: Curve, discount: Curve, recovery: float, today: int) -> "HazardCurve":
        """The curve on which the swap behind each of the spreads is worth nothing."""
        swaps = []
        for tenor in spreads.years.tolist():
            months = max(round(tenor * MONTHS_IN_YEAR), 1)
            swaps.append(_quoted_swap(discount, months, today))
        years = np.array([swap.years[-1] for swap in swaps])
        factors = np.union1d(spreads.factors, discount.factors)
        return cls(spreads.name, "hazard", discount.currency, years, factors, spreads, recovery, swaps)

    def log_discount(self, times: Floats) -> Floats:
        """The times x pillars weights of the log of survival: minus the time spent at each hazard rate."""
        starts = np.append(0, self.years[:-1])
        lengths = np.append(np.diff(starts), np.inf)
        return -np.clip(times[:, None] - starts, 0, lengths)

    @cached_property
    def _survival_weights(self) -> list[_SurvivalWeights]:
        by_swap = []
        for pillar, swap in enumerate(self.swaps):
            weights = self.log_discount(swap.years)
            earlier_bounds = int((weights[:, pillar] == 0).sum())
            powers_of_slope = weights[earlier_bounds:, pillar] ** np.arange(3)[:, None]
            by_swap.append(_SurvivalWeights(weights[: earlier_bounds + 1, :pillar], powers_of_slope))
        return by_swap

    def pillars_given(self, levels: Floats, pillars_of: Callable[[Curve], Floats]) -> Floats:
        """The hazard rates x states, solved from the shortest tenor on. One that has no solution is NaN."""
        spreads = pillars_of(self.spreads) / (1 - self.recovery)
        # The first guess takes each spread for the mean hazard rate up to its tenor.
        hazards = np.diff(spreads * self.years[:, None], axis=0, prepend=0) / np.diff(self.years, prepend=0)[:, None]
        for pillar, swap in enumerate(self.swaps):
            protection, premium = pillars_of(swap)
            net_legs = protection - spreads[pillar] * premium
            on_earlier_rates, powers_of_slope = self._survival_weights[pillar]
            survival = np.exp(on_earlier_rates @ hazards[:pillar])
            earlier = len(on_earlier_rates) - 1
            earlier_value = np.einsum("ij,ij->j", net_legs[:earlier], survival[:earlier]) / survival[earlier]
            hazards[pillar] = _solve_hazard(hazards[pillar], earlier_value, net_legs[earlier:], powers_of_slope)
        return hazards


def _solve_hazard(guess: Floats, earlier_value: Floats, net_legs: Floats, powers_of_slope: Floats) -> Floats:
    """By Halley's method, the hazard rate at which a swap's later periods offset the value of its earlier ones."""
    hazard = guess
    for _ in range(NEWTON_STEPS):
        survival = np.exp(powers_of_slope[1, :, None] * hazard)
        value, slope, curvature = powers_of_slope @ (net_legs * survival)
        newton_step = (value + earlier_value) / slope
        correction = 1 - newton_step * curvature / slope / 2
        hazard = hazard - newton_step / correction.clip(*CORRECTION_LIMITS)
        is_settled = np.abs(newton_step) < LAST_STEP
        if is_settled.all():
            return hazard
    return np.where(is_settled, hazard, np.nan)
