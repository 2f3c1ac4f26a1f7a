"""What every kind of claim offers, and the netting that they share."""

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
# A matrix with no more cells than this is always dense.
ALWAYS_DENSE = 4096
# Up to this many owners, a block is summed fastest by a matrix product.
MOST_OWNERS_IN_A_PRODUCT = 32


class UnpriceableError(Exception):
    """A claim has no value in one state of the market."""

    def __init__(self, claim: int, state: int, reason: str) -> None:
        super().__init__(reason)
        self.claim = claim
        self.state = state
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Claims(ABC):
    """Many claims of one kind and currency, held as arrays with one entry for each claim."""

    currency: str
    rows: Ints
    """The position that each claim belongs to."""

    @abstractmethod
    def factors(self) -> Ints:
        """The factors that the value in the claims' own currency depends on."""

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        """The volatility factors in use, by the risk class of what they are the volatility of."""
        yield from ()

    def aged(self, days: int) -> "Claims":
        """The same claims some days later, as far as their dates go. Times to expiry are already shortened."""
        return self

    @abstractmethod
    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        """Prepares to value the claims, summed by `owner`, which has one entry for each claim."""


def net(owner: Ints, owner_count: int, column: Ints, column_count: int, amounts: Floats) -> Floats | csc_array:
    """The owners x columns matrix of summed amounts. It is sparse if there are many owners with few columns each."""
    cells = owner_count * column_count
    if cells > max(DENSE_ZEROS_PER_ENTRY * len(amounts), ALWAYS_DENSE):
        return csc_array((amounts, (owner, column)), shape=(owner_count, column_count))
    return np.bincount(owner * column_count + column, amounts, cells).reshape(owner_count, column_count)


def summed_by_owner(
    owner: Ints, owner_count: int, quantities: Floats, states: int, price: Callable[[slice], Floats]
) -> Floats:
    """The owners x states values of claims that cannot be netted first. `price` gives a block's unit prices."""
    total = np.zeros((owner_count, states))
    for block in blocks(len(owner), states):
        block_owners = owner[block]
        low = block_owners.min()
        high = block_owners.max() + 1
        if high - low <= MOST_OWNERS_IN_A_PRODUCT:
            is_held_by = block_owners == np.arange(low, high)[:, None]
            total[low:high] += (is_held_by * quantities[block]) @ price(block)
        else:
            # Each run of neighbours with one owner is summed first.
            run_starts = np.append(0, np.flatnonzero(block_owners[1:] != block_owners[:-1]) + 1)
            run_values = np.add.reduceat(quantities[block, None] * price(block), run_starts)
            np.add.at(total, block_owners[run_starts], run_values)
    return total


def require_positive(market: Market, factors: Ints) -> None:
    """Refuses an option on a factor that is not positive in every state.

    `factors` has one entry for each claim, or is a matrix of factors that all the claims share.
    """
    places = np.unique(factors)
    is_wrong = market.levels[places] <= 0
    if not is_wrong.any():
        return
    row, state = np.argwhere(is_wrong)[0]
    place = places[row]
    name = market.factors.names[place]
    level = market.levels[place, state]
    reason = f"{name} is {level:g}, and an option needs it positive. Correct its quotes, or set its shock to relative"
    claim = int((factors == place).argmax()) if factors.ndim == 1 else 0
    raise UnpriceableError(claim, int(state), reason)
