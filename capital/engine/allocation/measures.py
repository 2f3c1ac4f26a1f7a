"""VaR, TVaR and XTVaR of losses, and the scenario weights behind the co-measures. Losses are positive here."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.measures.contributions import shared_among_ties
from capital.engine.measures.empirical import shortfall_weights, tail_probability, var_weights
from capital.engine.measures.weighted import tail_weights

MEASURES = ("var", "tvar", "xtvar")
# Totals that agree to this many digits tie. Otherwise the order of a sum would decide which is worse.
TIE_DIGITS = 12

# Comparing is far cheaper than partitioning, so a long row with a small tail is screened against a sample of itself.
SHORTEST_TO_SCREEN = 20_000
SCREENED_ROW_IN_TAILS = 10
SCREENING_STRIDE = 61
SCREENING_MARGIN = 4


def _screened(losses: Floats, count: int) -> Floats:
    """Those of one row's losses that may be among its `count` largest."""
    sample = losses[::SCREENING_STRIDE]
    expected_in_sample = count / SCREENING_STRIDE
    # With a margin of several standard deviations, the bound nearly always keeps enough.
    rank = math.ceil(expected_in_sample + SCREENING_MARGIN * math.sqrt(expected_in_sample)) + SCREENING_MARGIN
    bound = np.partition(sample, -rank)[-rank]
    kept = losses[losses >= bound]
    return kept if len(kept) >= count else losses


def _largest(losses: Floats, count: int) -> Floats:
    """The `count` largest along the last axis. The smallest of them is first, and the rest are in no order."""
    if losses.shape[-1] >= max(SHORTEST_TO_SCREEN, SCREENED_ROW_IN_TAILS * count):
        if losses.ndim > 1:
            return np.array([_largest(row, count) for row in losses])
        losses = _screened(losses, count)
    return np.partition(losses, -count, axis=-1)[..., -count:]


class CoWeights(NamedTuple):
    """The scenarios that co-VaR and co-TVaR look at, and their weights in each."""

    scenarios: Ints
    var: Floats
    tvar: Floats


@dataclass(frozen=True, eq=False)
class Measure:
    """A risk measure on `count` scenarios, which are equally likely unless it has their probabilities.

    `var` is the smallest loss whose cumulative probability reaches the confidence. `tvar` is the mean loss over the
    tail beyond the confidence, and `xtvar` is that less the mean loss.
    """

    name: str
    confidence: float
    count: int
    probabilities: Floats | None = None

    def mean(self, losses: Floats) -> Floats:
        """The expected loss. The shape (..., scenarios) becomes (...)."""
        return losses.mean(axis=-1) if self.probabilities is None else losses @ self.probabilities

    def of(self, losses: Floats) -> Floats:
        """The measure of the losses. The shape (..., scenarios) becomes (...)."""
        if self.probabilities is None:
            tail_loss = self._of_equally_likely(losses)
        else:
            tail_loss = self._of_weighted(losses, self.probabilities)
        if self.name == "xtvar":
            return tail_loss - self.mean(losses)
        return tail_loss + 0.0

    @cached_property
    def _weights_from_the_worst(self) -> Floats:
        if self.name == "var":
            return var_weights(self.count, self.confidence, "loss_cdf")
        return shortfall_weights(self.count, self.confidence)

    def _of_equally_likely(self, losses: Floats) -> Floats:
        weights = self._weights_from_the_worst
        worst = _largest(losses, len(weights))
        # Only the outcome on the tail's boundary has a weight of its own, so the rest need no sorting.
        on_boundary = worst[..., 0]
        beyond_boundary = worst[..., 1:].sum(axis=-1)
        return weights[-1] * on_boundary + weights[0] * beyond_boundary

    def _of_weighted(self, losses: Floats, probabilities: Floats) -> Floats:
        figures = []
        for row in losses.reshape(-1, self.count):
            weights = tail_weights(-row, probabilities, self.confidence)
            figures.append((weights.var if self.name == "var" else weights.es) @ row)
        return np.array(figures).reshape(losses.shape[:-1])

    def co_weights(self, total: Floats) -> CoWeights:
        """The weights of the co-measures, from the total's losses in the shape (scenarios,).

        Co-TVaR has the weights of the total's TVaR. Co-VaR weighs alike the scenarios within ceil(n a / 2) ranks of
        the VaR, for n scenarios and the tail's probability a. With probabilities it takes only those at the VaR.
        """
        largest_amount = float(np.abs(total).max()) or 1.0
        rounded: Floats = np.round(total / largest_amount, TIE_DIGITS)
        if self.probabilities is None:
            return self._co_weights_by_rank(rounded)
        weights = tail_weights(-rounded, self.probabilities, self.confidence)
        scenarios = np.flatnonzero(weights.var + weights.es)
        return CoWeights(scenarios, weights.var[scenarios], weights.es[scenarios])

    def _co_weights_by_rank(self, total: Floats) -> CoWeights:
        tvar_by_rank = shortfall_weights(self.count, self.confidence)
        tail_size = self.count * tail_probability(self.confidence)
        # Ranks are counted from zero, at the worst scenario.
        var_rank = math.floor(tail_size)
        reach = math.ceil(tail_size / 2)
        ranks_needed = min(var_rank + reach + 1, self.count)
        var_by_rank = np.zeros(ranks_needed)
        var_by_rank[max(var_rank - reach, 0) :] = 1

        # Scenarios that tie with the last rank needed are kept too.
        smallest_needed = _largest(total, ranks_needed)[0]
        scenarios = np.flatnonzero(total >= smallest_needed)
        worst_first = scenarios[np.argsort(-total[scenarios], stable=True)]
        tie_groups = np.cumsum(np.append(0, np.diff(total[worst_first]) != 0))
        near_var = shared_among_ties(var_by_rank, tie_groups)
        return CoWeights(worst_first, near_var / near_var.sum(), shared_among_ties(tvar_by_rank, tie_groups))
