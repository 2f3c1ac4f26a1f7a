"""What one shock of the market module does to each item, and what a sub-module gives."""

from dataclasses import dataclass, field

import numpy as np

from capital.engine.core.arrays import Floats, Texts
from capital.engine.core.findings import Finding

SMALLEST_AMOUNT = 1e-6
"""Less than this is rounding error, which must not decide what a statement lists."""


@dataclass(frozen=True, eq=False)
class Shock:
    """One scenario of a sub-module. Every array has an entry for each item of the inventory."""

    name: str
    classes: Texts
    """What the item is taken as, such as its equity type."""
    sizes: Floats
    """The shock that the item takes: a fall as a share of the price, or a change in a rate."""
    losses: Floats
    """A gain is negative."""
    share_by_expiry: Floats | float = 1.0
    """The share of a gain that counts, since the hedge ends within the year."""
    share_by_basis: Floats | float = 1.0
    """The share of what is left that counts, since the rest offsets nothing on the same underlying."""

    @property
    def shares(self) -> Floats:
        return np.broadcast_to(self.share_by_expiry * self.share_by_basis, self.losses.shape)

    @property
    def counted_losses(self) -> Floats:
        return self.losses * self.shares

    @property
    def loss(self) -> float:
        """The loss of own funds. A gain counts as zero."""
        return max(0.0, float(self.counted_losses.sum()))


@dataclass(frozen=True, eq=False)
class SubModule:
    """A sub-module's charge, the shocks that it comes from, and what the approver must see."""

    charge: float
    shocks: list[Shock]
    findings: list[Finding] = field(default_factory=list)
