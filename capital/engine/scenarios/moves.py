"""A scenario set: a matrix of factor moves."""

from dataclasses import dataclass, replace

import numpy as np

from capital.engine.arrays import Days, Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Scenarios:
    days: Days
    factors: Ints
    moves: Floats
    """Factors x scenarios: a return where the shock is relative, else a difference. Zero is no move."""

    def __len__(self) -> int:
        return len(self.days)

    def describe(self, scenario: int) -> str:
        day = self.days[scenario]
        return "in a simulated or bumped scenario" if np.isnat(day) else f"in the scenario of {day}"

    def take(self, columns: slice | Ints | Flags) -> "Scenarios":
        return replace(self, days=self.days[columns], moves=self.moves[:, columns])
