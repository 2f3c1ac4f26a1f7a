"""VaR and expected shortfall of outcomes with unequal probabilities."""

from typing import NamedTuple

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability

# Probabilities that a file gives in decimals add up with about this error.
ROUNDING = 1e-12


class TailWeights(NamedTuple):
    """Each outcome's weight in the VaR and in the ES. Either measure is minus the weighted sum of P&L."""

    var: Floats
    es: Floats


def tail_weights(pnl: Floats, probabilities: Floats, confidence: float) -> TailWeights:
    """The weights of outcomes that have the given probabilities. All arrays have the shape (scenarios,).

    VaR is the smallest loss whose cumulative probability reaches the confidence. ES is the mean loss over the worst
    a of probability. Outcomes that tie share their weight in proportion to their probabilities.
    """
    tail = float(tail_probability(confidence))
    # A level is one distinct amount of P&L. The worst comes first.
    _, level_of_outcome = np.unique(pnl, return_inverse=True)
    level_probability = np.bincount(level_of_outcome, probabilities)
    cumulative = np.cumsum(level_probability)

    first_beyond_tail = int(np.searchsorted(cumulative, tail + ROUNDING, "right"))
    last_possible = int(np.flatnonzero(level_probability)[-1])
    var_level = min(first_beyond_tail, last_possible)

    probability_of_worse = cumulative - level_probability
    probability_in_tail = np.clip(tail - probability_of_worse, 0, level_probability)
    level_es_weight = probability_in_tail / probability_in_tail.sum()

    shared_probability = level_probability[level_of_outcome]
    share_of_level = np.divide(probabilities, shared_probability, out=np.zeros(len(pnl)), where=shared_probability > 0)
    return TailWeights(
        var=np.where(level_of_outcome == var_level, share_of_level, 0.0),
        es=share_of_level * level_es_weight[level_of_outcome],
    )
