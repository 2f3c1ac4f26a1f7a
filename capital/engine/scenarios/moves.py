"""A scenario set: a matrix of factor moves."""

from dataclasses import dataclass, replace

from capital.engine.arrays import Days, Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Scenarios:
    days: Days
    factors: Ints
    moves: Floats
    """Factors x scenarios: a return where the shock is relative, else a difference. Zero is no move."""

    def __len__(self) -> int:
        return len(self.days)

    def take(self, columns: slice | Ints | Flags) -> "Scenarios":
        return replace(self, days=self.days[columns], moves=self.moves[:, columns])
