"""Curves and volatility surfaces: how a few factors give a figure for every date."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints

NEWTON_STEPS = 30
NEWTON_TOLERANCE = 1e-14


def interpolation_weights(nodes: Floats, points: Floats) -> Floats:
    """The points x nodes matrix of linear interpolation, flat outside the nodes."""
    place = np.interp(points, nodes, np.arange(len(nodes)))
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(nodes))), 0)


@dataclass(frozen=True, eq=False)
class Curve:
    """Continuously compounded rates, linear between tenors and flat outside.

    The log of every discount factor is linear in a few pillars. Pricing relies on that alone.
    """

    name: str
    kind: str
    currency: str
    years: Floats
    factors: Ints

    def log_discount(self, times: Floats) -> Floats:
        """The times x pillars matrix that turns the pillars into logs of discount factors."""
        return -times[:, None] * interpolation_weights(self.years, times)

    def pillars(self, levels: Floats) -> Floats:
        """Pillars x states, from every factor's levels. NaN in a state that has no solution."""
        return levels[self.factors]

    def pillars_given(self, levels: Floats, pillars_of: Callable[["Curve"], Floats]) -> Floats:
        """For a curve that is solved from others, whose pillars the market keeps."""
        return self.pillars(levels)


@dataclass(frozen=True, eq=False)
class ParCurve(Curve):
    """Par yields, bootstrapped to zero rates in every state. A first period that is short accrues pro rata."""

    frequency: int

    def pillars(self, levels: Floats) -> Floats:
        yields = levels[self.factors]
        zeros = yields.copy()
        for pillar, maturity in enumerate(self.years):
            times = maturity - np.arange(np.ceil(maturity * self.frequency - 1e-9))[::-1] / self.frequency
            flows = np.diff(times, prepend=0)[:, None] * yields[pillar]
            flows[-1] += 1
            weights = self.log_discount(times)
            known, slope = weights[:, :pillar] @ zeros[:pillar], weights[:, pillar]
            for _ in range(NEWTON_STEPS):
                values = flows * np.exp(known + slope[:, None] * zeros[pillar])
                step = (values.sum(axis=0) - 1) / (slope @ values)
                zeros[pillar] -= step
                if (settled := np.abs(step) < NEWTON_TOLERANCE).all():
                    break
            zeros[pillar, ~settled] = np.nan
        return zeros


@dataclass(frozen=True, eq=False)
class Surface:
    """Volatilities on a grid, linear in expiry and in moneyness, and flat outside."""

    name: str
    years: Floats
    moneyness: Floats
    factors: Ints
    """Moneyness x expiries."""
