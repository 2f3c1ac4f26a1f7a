"""What every kind of claim offers, and the netting they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.arrays import Floats, Ints
from capital.engine.factors import FactorSet
from capital.engine.pricing.market import Market

Valuer = Callable[[Market], Floats]
"""Gives the owners x states matrix of values, in the claims' currency."""


class UnpriceableError(Exception):
    """A position that has no value in one state of the market."""

    def __init__(self, row: int, state: int, reason: str) -> None:
        super().__init__(reason)
        self.row, self.state, self.reason = row, state, reason


@dataclass(frozen=True, eq=False)
class Claims(ABC):
    currency: str
    rows: Ints
    """The position that each claim belongs to."""

    @abstractmethod
    def factors(self) -> Ints:
        """The factors that the value in the claims' own currency depends on."""

    def volatilities_by_class(self, factors: FactorSet) -> Iterator[tuple[str, Ints]]:
        """The volatility factors among them, by the risk class of what they are the volatility of."""
        yield from ()

    @abstractmethod
    def netted(self, owner: Ints, owners: int) -> Valuer:
        """Prepares to value the claims, summed by `owner`, which has one entry for each claim."""


def net(owner: Ints, owners: int, column: Ints, columns: int, amounts: Floats) -> Floats:
    """The owners x columns matrix of summed amounts."""
    sums = np.bincount(owner * columns + column, amounts, owners * columns)
    return np.asarray(sums, float).reshape(owners, columns)
