"""Claims whose value is a quantity, or a quantity times a factor's level."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.pricing.claims.base import Claims, Valuer, net


@dataclass(frozen=True, eq=False)
class Balances(Claims):
    amounts: Floats

    def factors(self) -> Ints:
        return np.array([], np.int64)

    def netted(self, owner: Ints, owners: int) -> Valuer:
        totals = np.bincount(owner, self.amounts, owners)
        return lambda market: np.repeat(totals[:, None], market.states, axis=1)


@dataclass(frozen=True, eq=False)
class Exposures(Claims):
    underlyings: Ints
    quantities: Floats

    def factors(self) -> Ints:
        return np.unique(self.underlyings)

    def netted(self, owner: Ints, owners: int) -> Valuer:
        factors, column = np.unique(self.underlyings, return_inverse=True)
        quantities = net(owner, owners, column, len(factors), self.quantities)
        return lambda market: quantities @ market.levels[factors]
