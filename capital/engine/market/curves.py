"""Curves and volatility surfaces: how a few factors give a figure for every date."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints

NEWTON_STEPS = 30
NEWTON_TOLERANCE = 1e-14
# Keeps rounding error from adding a coupon to a whole number of periods.
PERIOD_ROUNDING = 1e-9


def interpolation_weights(nodes: Floats, points: Floats) -> Floats:
    """The points x nodes matrix of linear interpolation, flat outside the nodes."""
    node_places = np.arange(len(nodes))
    point_places = np.interp(points, nodes, node_places)
    distances = np.abs(point_places[:, None] - node_places)
    return np.maximum(1 - distances, 0)


@dataclass(frozen=True, eq=False)
class Curve:
    """Continuously compounded rates, linear between tenors and flat outside.

    The log of every discount factor is linear in a few pillars. Pricing relies on that alone.
    """

    name: str
    kind: str
    currency: str
    years: Floats
    """Each pillar's tenor, in rising order."""
    factors: Ints
    """Each pillar's factor, as its place in the FactorSet."""

    def log_discount(self, times: Floats) -> Floats:
        """The times x pillars matrix that turns the pillars into logs of discount factors."""
        return -times[:, None] * interpolation_weights(self.years, times)

    def pillars(self, levels: Floats) -> Floats:
        """The pillars x states of the curve, from factors x states of levels. NaN in a state with no solution."""
        return levels[self.factors]

    def pillars_given(self, levels: Floats, pillars_of: Callable[["Curve"], Floats]) -> Floats:
        """The same as `pillars`. A curve that is solved from other curves gets theirs from `pillars_of`."""
        return self.pillars(levels)


@dataclass(frozen=True, eq=False)
class ParCurve(Curve):
    """Par yields, bootstrapped to zero rates in every state. A first period that is short accrues pro rata."""

    frequency: int
    """Coupons a year."""

    def pillars(self, levels: Floats) -> Floats:
        par_yields = levels[self.factors]
        zero_rates = par_yields.copy()
        for pillar in range(len(self.years)):
            zero_rates[pillar] = self._zero_rate(pillar, par_yields[pillar], zero_rates[:pillar])
        return zero_rates

    def _coupon_times(self, maturity: float) -> Floats:
        """The times of a bond's coupons in rising order, counted back from its maturity."""
        coupons = np.ceil(maturity * self.frequency - PERIOD_ROUNDING)
        periods_before_maturity = np.arange(coupons)[::-1]
        return maturity - periods_before_maturity / self.frequency

    def _zero_rate(self, pillar: int, par_yield: Floats, earlier_zero_rates: Floats) -> Floats:
        """In each state, the zero rate at which the pillar's par bond is worth 1, by Newton's method."""
        times = self._coupon_times(self.years[pillar])
        accruals = np.diff(times, prepend=0)
        cash_flows = accruals[:, None] * par_yield
        cash_flows[-1] += 1

        # The log of each flow's discount factor is a known part, plus a slope times the rate sought.
        weights = self.log_discount(times)
        known = weights[:, :pillar] @ earlier_zero_rates
        slope = weights[:, pillar]

        zero_rate = par_yield.copy()
        for _ in range(NEWTON_STEPS):
            present_values = cash_flows * np.exp(known + slope[:, None] * zero_rate)
            step = (present_values.sum(axis=0) - 1) / (slope @ present_values)
            zero_rate -= step
            has_converged = np.abs(step) < NEWTON_TOLERANCE
            if has_converged.all():
                break
        zero_rate[~has_converged] = np.nan
        return zero_rate


@dataclass(frozen=True, eq=False)
class Surface:
    """Volatilities on a grid, linear in expiry and in moneyness, and flat outside."""

    name: str
    years: Floats
    moneyness: Floats
    factors: Ints
    """The places of its factors in the FactorSet, as moneyness x expiries."""
