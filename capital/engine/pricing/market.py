"""The market as pricing sees it: every factor's level in a number of states."""

from dataclasses import dataclass, field

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.market.factor_set import FactorSet
from capital.engine.scenarios.moves import Scenarios

DAYS_IN_YEAR = 365
# The time to expiry of what expires now. It is not zero, because option formulas divide by its root.
AN_INSTANT = 1e-30


@dataclass(frozen=True, eq=False)
class Market:
    """The levels of the risk factors in one or more states, and the curves that follow from them."""

    factors: FactorSet
    levels: Floats
    """Factors x states. Factors that no claim declared are NaN, so that using one cannot pass unnoticed."""
    _pillars: dict[Curve, Floats] = field(default_factory=dict)

    @classmethod
    def at(cls, factors: FactorSet, used: Ints, levels: Floats) -> "Market":
        """A single state, in which the factors at the places `used` have these levels."""
        every_level = np.full((len(factors.all), 1), np.nan)
        every_level[used, 0] = levels
        return cls(factors, every_level)

    @property
    def states(self) -> int:
        """The number of states."""
        return self.levels.shape[1]

    def shocked(self, scenarios: Scenarios) -> "Market":
        """The market with one state for each scenario, starting from this market's single state."""
        base = self.levels[scenarios.factors]
        move_size = np.where(self.factors.is_relative[scenarios.factors, None], base, 1.0)
        levels = np.repeat(self.levels, len(scenarios), axis=1)
        levels[scenarios.factors] = base + move_size * scenarios.moves
        return Market(self.factors, levels)

    def pillars(self, curve: Curve) -> Floats:
        """The curve's pillars x states. Each curve is solved only once."""
        if curve not in self._pillars:
            self._pillars[curve] = curve.pillars_given(self.levels, self.pillars)
        return self._pillars[curve]

    def exchange_rate(self, source: str, target: str) -> Floats:
        """Units of `target` for one of `source`, in each state."""
        rate = np.ones(self.states)
        for factor, inverted in self.factors.route(source, target):
            rate = rate / self.levels[factor] if inverted else rate * self.levels[factor]
        return rate
