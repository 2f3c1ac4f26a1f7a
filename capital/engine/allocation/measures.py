"""VaR, TVaR and XTVaR of losses, and the scenario weights behind the co-measures. Losses are positive here."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.measures.empirical import shortfall_weights, tail_probability, var_weights
from capital.engine.measures.weighted import tail_weights

MEASURES = ("var", "tvar", "xtvar")
# Totals that agree to this many digits tie. Otherwise the order of a sum would decide which is worse.
TIE_DIGITS = 12
SHORTEST_TO_SCREEN, SCREENING_STRIDE = 20_000, 61


def _largest(losses: Floats, count: int) -> Floats:
    """The `count` largest along the last axis. The smallest of them is first, and the rest are in no order."""
    if losses.shape[-1] >= max(SHORTEST_TO_SCREEN, 10 * count):
        if losses.ndim > 1:
            return np.array([_largest(row, count) for row in losses])
        # A sample gives a bound that nearly always keeps enough, and comparing is far cheaper than partitioning.
        expected = count / SCREENING_STRIDE
        rank = math.ceil(expected + 4 * math.sqrt(expected)) + 4
        kept = losses[losses >= np.partition(losses[::SCREENING_STRIDE], -rank)[-rank]]
        losses = kept if len(kept) >= count else losses
    return np.partition(losses, -count, axis=-1)[..., -count:]


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    confidence: float
    count: int
    probabilities: Floats | None = None

    def mean(self, losses: Floats) -> Floats:
        return losses.mean(axis=-1) if self.probabilities is None else losses @ self.probabilities

    @cached_property
    def _weights_from_the_worst(self) -> Floats:
        if self.name == "var":
            return var_weights(self.count, self.confidence, "loss_cdf")
        return shortfall_weights(self.count, self.confidence)

    def of(self, losses: Floats) -> Floats:
        """Along the last axis."""
        if self.probabilities is not None:
            rows = losses.reshape(-1, self.count)
            in_tail = np.array(
                [tail_weights(-row, self.probabilities, self.confidence)[self.name != "var"] @ row for row in rows]
            )
            figure = in_tail.reshape(losses.shape[:-1])
        else:
            # Only the last of the tail's outcomes has a weight of its own, so the rest need no sorting.
            weights = self._weights_from_the_worst
            worst = _largest(losses, len(weights))
            figure = weights[-1] * worst[..., 0] + weights[0] * worst[..., 1:].sum(axis=-1)
        return figure - self.mean(losses) if self.name == "xtvar" else figure + 0.0

    def co_weights(self, total: Floats) -> tuple[Ints, Floats, Floats]:
        """The scenarios that co-VaR and co-TVaR look at, and their weights in each."""
        levels: Floats = np.round(total / (float(np.abs(total).max()) or 1.0), TIE_DIGITS)
        if self.probabilities is not None:
            near, tail = tail_weights(-levels, self.probabilities, self.confidence)
            used = np.flatnonzero(near + tail)
            return used, near[used], tail[used]
        in_tail, size = shortfall_weights(self.count, self.confidence), self.count * tail_probability(self.confidence)
        at_var, reach = math.floor(size), math.ceil(size / 2)
        by_rank = np.zeros((2, min(at_var + reach + 1, self.count)))
        by_rank[0, max(at_var - reach, 0) :], by_rank[1, : len(in_tail)] = 1, in_tail
        used = np.flatnonzero(levels >= _largest(levels, by_rank.shape[1])[0])
        used = used[np.argsort(-levels[used], stable=True)]
        tie = np.cumsum(np.append(0, np.diff(levels[used]) != 0))
        near, tail = ((np.bincount(tie[: len(each)], each, tie[-1] + 1) / np.bincount(tie))[tie] for each in by_rank)
        return used, near / near.sum(), tail
