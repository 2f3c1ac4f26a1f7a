"""Claims whose value is an amount, or a quantity times a factor's level."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.pricing.claims.base import Claims, Valuer, net


@dataclass(frozen=True, eq=False)
class Balances(Claims):
    """Amounts that are worth the same, in their own currency, in every state."""

    amounts: Floats

    def factors(self) -> Ints:
        return np.array([], np.int64)

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        totals = np.bincount(owner, self.amounts, owner_count)
        return lambda market: np.repeat(totals[:, None], market.states, axis=1)


@dataclass(frozen=True, eq=False)
class Exposures(Claims):
    """Quantities of assets whose prices are risk factors."""

    underlyings: Ints
    quantities: Floats

    def factors(self) -> Ints:
        return np.unique(self.underlyings)

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        factors, column = np.unique(self.underlyings, return_inverse=True)
        quantities = net(owner, owner_count, column, len(factors), self.quantities)
        return lambda market: quantities @ market.levels[factors]
