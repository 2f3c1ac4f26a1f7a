"""Gathers the values that are outside a plausible range, from one group of them after another."""

from collections.abc import Callable

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.market.ranges import Range

NEIGHBOURHOOD = 5
"""A plausible value is a neighbour of the small ones if it is under this many times the range's smallest."""
FEWEST_NEIGHBOURS = 10
NEIGHBOURS_PER_SMALL_VALUE = 2


class Outliers:
    """The values outside one range, by name.

    A large book of swaps that were struck while rates crossed zero has some coupons near zero, and many more just
    beyond. Small values that are only the tail of their neighbours in this way are not suspect.
    """

    def __init__(self, plausible: Range) -> None:
        self.plausible = plausible
        self._certain: dict[str, float] = {}
        self._small: dict[str, float] = {}
        self._neighbours = 0

    def add(self, values: Floats, name_of: Callable[[int], str]) -> None:
        """Takes in values from one source, such as one portfolio's bonds. `name_of` names one by its place."""
        sizes = np.abs(values)
        smallest = self.plausible.smallest
        self._neighbours += int(((sizes >= smallest) & (sizes < NEIGHBOURHOOD * smallest)).sum())
        is_small = self.plausible.is_too_small(values)
        # A source that has nothing but small values is no tail, whatever the others have.
        may_be_tail = is_small & (sizes >= smallest).any()
        for place in np.flatnonzero(self.plausible.excludes(values)).tolist():
            outliers = self._small if may_be_tail[place] else self._certain
            outliers[name_of(place)] = float(values[place])

    def suspects(self) -> dict[str, float]:
        """The outliers that call for a warning."""
        is_tail = self._neighbours >= max(FEWEST_NEIGHBOURS, NEIGHBOURS_PER_SMALL_VALUE * len(self._small))
        return self._certain if is_tail else self._certain | self._small
