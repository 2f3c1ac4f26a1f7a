"""VaR and expected shortfall of outcomes with unequal probabilities."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability

# Probabilities that a file gives in decimals add up with about this error.
ROUNDING = 1e-12


def tail_weights(pnl: Floats, probabilities: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Each outcome's weight in the VaR and in the ES. Outcomes that tie share theirs, by their probabilities.

    The VaR is the smallest loss whose cumulative probability reaches the confidence.
    """
    tail = float(tail_probability(confidence))
    _, level = np.unique(pnl, return_inverse=True)
    chance = np.bincount(level, probabilities)
    reached = np.cumsum(chance)
    at_var = min(int(np.searchsorted(reached, tail + ROUNDING, "right")), int(np.flatnonzero(chance)[-1]))
    in_tail = np.clip(tail - (reached - chance), 0, chance)
    share = np.divide(probabilities, chance[level], out=np.zeros(len(pnl)), where=chance[level] > 0)
    return share * (level == at_var), share * (in_tail / in_tail.sum())[level]
