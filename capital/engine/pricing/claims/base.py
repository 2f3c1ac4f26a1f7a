"""What every kind of claim offers, and the netting they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from capital.engine.core.arrays import Floats, Ints, blocks
from capital.engine.pricing.market import Market

Valuer = Callable[[Market], Floats]
"""Gives the owners x states matrix of values, in the claims' currency."""

# A dense product is worth this many zeros for each entry that a sparse one would hold.
DENSE_ZEROS_PER_ENTRY = 12
ALWAYS_DENSE = 4096
MOST_OWNERS_IN_A_PRODUCT = 32


class UnpriceableError(Exception):
    """A claim that has no value in one state of the market."""

    def __init__(self, claim: int, state: int, reason: str) -> None:
        super().__init__(reason)
        self.claim, self.state, self.reason = claim, state, reason


@dataclass(frozen=True, eq=False)
class Claims(ABC):
    currency: str
    rows: Ints
    """The position that each claim belongs to."""

    @abstractmethod
    def factors(self) -> Ints:
        """The factors that the value in the claims' own currency depends on."""

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        """The volatility factors among them, by the risk class of what they are the volatility of."""
        yield from ()

    def aged(self, days: int) -> "Claims":
        """The same claims some days later, as far as their dates go. Times to expiry are already shortened."""
        return self

    @abstractmethod
    def netted(self, owner: Ints, owners: int) -> Valuer:
        """Prepares to value the claims, summed by `owner`, which has one entry for each claim."""


def net(owner: Ints, owners: int, column: Ints, columns: int, amounts: Floats) -> Floats | csc_array:
    """The owners x columns matrix of summed amounts: sparse if there are many owners with few columns each."""
    if owners * columns > max(DENSE_ZEROS_PER_ENTRY * len(amounts), ALWAYS_DENSE):
        return csc_array((amounts, (owner, column)), shape=(owners, columns))
    return np.bincount(owner * columns + column, amounts, owners * columns).reshape(owners, columns)


def summed_by_owner(
    owner: Ints, owners: int, quantities: Floats, states: int, price: Callable[[slice], Floats]
) -> Floats:
    """Owners x states, for claims that cannot be netted first. `price` gives one block of them at a time."""
    total = np.zeros((owners, states))
    for block in blocks(len(owner), states):
        its_owners = owner[block]
        low, high = its_owners.min(), its_owners.max() + 1
        if high - low <= MOST_OWNERS_IN_A_PRODUCT:
            total[low:high] += ((its_owners == np.arange(low, high)[:, None]) * quantities[block]) @ price(block)
        else:
            starts = np.append(0, np.flatnonzero(its_owners[1:] != its_owners[:-1]) + 1)
            np.add.at(total, its_owners[starts], np.add.reduceat(quantities[block, None] * price(block), starts))
    return total


def require_positive(market: Market, factors: Ints) -> None:
    """`factors` has one entry for each claim, or entries that all of them share."""
    distinct = np.unique(factors)
    wrong = market.levels[distinct] <= 0
    if wrong.any():
        row, state = np.argwhere(wrong)[0]
        name, level = market.factors.names[distinct[row]], market.levels[distinct[row], state]
        reason = (
            f"{name} is {level:g}, and an option needs it positive. Correct its quotes, or set its shock to relative"
        )
        raise UnpriceableError(int((factors == distinct[row]).argmax()) if factors.ndim == 1 else 0, int(state), reason)
