"""Scenario sets: matrices of factor moves, held whole or drawn block by block."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from capital.engine.core.arrays import Days, Flags, Floats, Ints

DRAWS_PER_BLOCK = 2048
# A fall of 100% or more has no log return, so it is taken as one just short of that.
LOWEST_RETURN = -1 + 1e-12


def undated(count: int) -> Days:
    """The dates of scenarios that are not days of history."""
    return np.full(count, "NaT", "datetime64[D]")


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Moves of some factors, with one column for each scenario."""

    days: Days
    """Each scenario's date. NaT for a scenario that is not one day as it happened."""
    factors: Ints
    is_relative: Flags
    moves: Floats
    """Factors x scenarios: a return where the shock is relative, else a difference. Zero is no move."""
    supplied: Floats = field(default=None)  # type: ignore[arg-type]
    """Series x scenarios of ready-made P&L. A method treats each series as one more factor, with an absolute shock."""

    def __post_init__(self) -> None:
        if self.supplied is None:
            object.__setattr__(self, "supplied", np.zeros((0, len(self.days))))

    @classmethod
    def of_pnl(cls, pnl: Floats) -> "Scenarios":
        """Scenarios with no factors, made of series x scenarios of P&L."""
        count = pnl.shape[1]
        return cls(
            days=undated(count),
            factors=np.zeros(0, np.int64),
            is_relative=np.zeros(0, bool),
            moves=np.zeros((0, count)),
            supplied=pnl,
        )

    def __len__(self) -> int:
        return len(self.days)

    def describe(self, scenario: int) -> str:
        """Words that tell a message's reader which scenario is meant."""
        day = self.days[scenario]
        return "in a simulated or bumped scenario" if np.isnat(day) else f"in the scenario of {day}"

    def take(self, columns: slice | Ints | Flags) -> "Scenarios":
        """The scenarios in the given columns."""
        return replace(self, days=self.days[columns], moves=self.moves[:, columns], supplied=self.supplied[:, columns])

    def blocks(self) -> Iterator["Scenarios"]:
        """Scenarios that are held whole are their own single block."""
        yield self

    def matrix(self) -> Floats:
        """The rows of the factors' moves, followed by those of the supplied series."""
        return np.vstack([self.moves, self.supplied])

    def with_matrix(self, matrix: Floats) -> "Scenarios":
        """Undated scenarios of the same factors and series, from rows laid out as in `matrix()`."""
        count = len(self.factors)
        return replace(self, days=undated(matrix.shape[1]), moves=matrix[:count], supplied=matrix[count:])

    def logs(self) -> Floats:
        """The matrix with returns as log returns, so that moves add up over days."""
        matrix = self.matrix()
        relative_rows = np.flatnonzero(self.is_relative)
        matrix[relative_rows] = np.log1p(np.maximum(matrix[relative_rows], LOWEST_RETURN))
        return matrix

    def with_logs(self, logs: Floats) -> "Scenarios":
        """Undated scenarios of the same factors and series, from rows laid out as in `logs()`."""
        matrix = logs.copy()
        relative_rows = np.flatnonzero(self.is_relative)
        matrix[relative_rows] = np.expm1(matrix[relative_rows])
        return self.with_matrix(matrix)

    def over_days(self, days: int, *, overlapping: bool) -> "Scenarios":
        """The moves over `days` in a row. The last of them ends with the last scenario."""
        sums = sliding_window_view(self.logs(), days, axis=1).sum(axis=2)
        if overlapping:
            return self.with_logs(sums)
        left_over = len(self) % days
        return self.with_logs(sums[:, left_over::days])


@dataclass(frozen=True, eq=False)
class Draws:
    """Simulated scenarios. Each block has its own stream of random numbers, so any can be drawn again."""

    count: int
    seed: int
    draw: Callable[[np.random.Generator, int], Scenarios]
    """Draws so many scenarios from a stream of random numbers."""

    def __len__(self) -> int:
        return self.count

    def _block(self, number: int) -> Scenarios:
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        still_to_draw = self.count - number * DRAWS_PER_BLOCK
        return self.draw(random, min(DRAWS_PER_BLOCK, still_to_draw))

    def blocks(self) -> Iterator[Scenarios]:
        """Draws all the scenarios, one block at a time."""
        for number in range(math.ceil(self.count / DRAWS_PER_BLOCK)):
            yield self._block(number)

    def take(self, columns: Ints) -> Scenarios:
        """The scenarios in the given columns, in that order. Only the blocks that hold them are drawn again."""
        block_numbers, places_in_block = np.divmod(columns, DRAWS_PER_BLOCK)
        parts = []
        for number in np.unique(block_numbers).tolist():
            parts.append(self._block(number).take(places_in_block[block_numbers == number]))
        in_block_order = np.hstack([part.matrix() for part in parts])
        to_block_order = np.argsort(block_numbers, stable=True)
        back_to_asked_order = np.argsort(to_block_order)
        return parts[0].with_matrix(in_block_order[:, back_to_asked_order])


ScenarioSet = Scenarios | Draws
