"""A driver is one source of losses, simulated by itself. The copula joins drivers afterwards."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from capital.engine.core.arrays import Floats

Simulate = Callable[[np.random.Generator, Floats], Floats]
"""Gives losses as units x scenarios, from a random generator and one quantile level for each scenario.

The levels are evenly spaced between 0 and 1 over the whole simulation. A driver with a quantile function reads its
losses off them, with no sampling error. The others take only their number, and draw at random.
"""


@dataclass(frozen=True, eq=False)
class Driver:
    """One source of losses, such as the market or one line's reserves, and the units that bear them."""

    risk: str
    part: str
    """What tells this driver from the others of its risk. It is empty if there are none."""
    units: list[str]
    simulate: Simulate
    memos: list[str] = field(default_factory=list)
    """The names of further rows that `simulate` gives after the units'. They are no part of the total."""
    is_centred: bool = False
    """Whether only the loss beyond its mean counts, because the mean is provided for."""

    @property
    def name(self) -> str:
        return f"{self.risk}/{self.part}" if self.part else self.risk
