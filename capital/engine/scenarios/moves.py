"""Scenario sets: matrices of factor moves, held whole or drawn block by block."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capital.engine.core.arrays import Days, Flags, Floats, Ints

DRAWS_PER_BLOCK = 2048


def undated(count: int) -> Days:
    return np.full(count, "NaT", "datetime64[D]")


@dataclass(frozen=True, eq=False)
class Scenarios:
    days: Days
    """NaT for a scenario that is not one day as it happened."""
    factors: Ints
    is_relative: Flags
    moves: Floats
    """Factors x scenarios: a return where the shock is relative, else a difference. Zero is no move."""
    supplied: Floats = field(default=None)  # type: ignore[arg-type]
    """Series of P&L that come ready-made. A method treats each as one more factor, with an absolute shock."""

    def __post_init__(self) -> None:
        if self.supplied is None:
            object.__setattr__(self, "supplied", np.zeros((0, len(self.days))))

    @classmethod
    def of_pnl(cls, pnl: Floats) -> "Scenarios":
        count = pnl.shape[1]
        return cls(undated(count), np.zeros(0, np.int64), np.zeros(0, bool), np.zeros((0, count)), pnl)

    def __len__(self) -> int:
        return len(self.days)

    def describe(self, scenario: int) -> str:
        day = self.days[scenario]
        return "in a simulated or bumped scenario" if np.isnat(day) else f"in the scenario of {day}"

    def take(self, columns: slice | Ints | Flags) -> "Scenarios":
        return replace(self, days=self.days[columns], moves=self.moves[:, columns], supplied=self.supplied[:, columns])

    def blocks(self) -> Iterator["Scenarios"]:
        yield self

    def matrix(self) -> Floats:
        """The factors' moves, then the supplied series."""
        return np.vstack([self.moves, self.supplied])

    def with_matrix(self, matrix: Floats) -> "Scenarios":
        count = len(self.factors)
        return replace(self, days=undated(matrix.shape[1]), moves=matrix[:count], supplied=matrix[count:])

    def logs(self) -> Floats:
        """The matrix with returns as log returns, so that moves add up over days."""
        matrix, relative = self.matrix(), np.flatnonzero(self.is_relative)
        matrix[relative] = np.log1p(np.maximum(matrix[relative], -1 + 1e-12))
        return matrix

    def with_logs(self, logs: Floats) -> "Scenarios":
        matrix, relative = logs.copy(), np.flatnonzero(self.is_relative)
        matrix[relative] = np.expm1(matrix[relative])
        return self.with_matrix(matrix)

    def over_days(self, days: int, *, overlapping: bool) -> "Scenarios":
        """The moves over `days` in a row. The last of them ends with the last scenario."""
        sums = sliding_window_view(self.logs(), days, axis=1).sum(axis=2)
        return self.with_logs(sums if overlapping else sums[:, (len(self) % days) :: days])


@dataclass(frozen=True, eq=False)
class Draws:
    """Simulated scenarios. Each block has its own stream of random numbers, so any can be drawn again."""

    count: int
    seed: int
    draw: Callable[[np.random.Generator, int], Scenarios]

    def __len__(self) -> int:
        return self.count

    def _block(self, number: int) -> Scenarios:
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        return self.draw(random, min(DRAWS_PER_BLOCK, self.count - number * DRAWS_PER_BLOCK))

    def blocks(self) -> Iterator[Scenarios]:
        return map(self._block, range(-(-self.count // DRAWS_PER_BLOCK)))

    def take(self, columns: Ints) -> Scenarios:
        numbers, within = np.divmod(columns, DRAWS_PER_BLOCK)
        parts = [self._block(number).take(within[numbers == number]) for number in np.unique(numbers).tolist()]
        in_block_order = np.hstack([part.matrix() for part in parts])
        return parts[0].with_matrix(in_block_order[:, np.argsort(np.argsort(numbers, stable=True))])


ScenarioSet = Scenarios | Draws
