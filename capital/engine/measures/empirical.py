"""VaR and expected shortfall read from equally likely outcomes.

P&L has its scenarios along the last axis, with gains positive. Results are positive for a loss.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError

# The rank of the VaR, counted from the worst of n outcomes, for tail probability a.
_RANKS: dict[str, Callable[[int, Fraction], Fraction | int]] = {
    "weibull": lambda n, a: (n + 1) * a,
    "linear": lambda n, a: 1 + (n - 1) * a,
    "hazen": lambda n, a: n * a + Fraction(1, 2),
    "interpolated_inverted_cdf": lambda n, a: n * a,
    "inverted_cdf": lambda n, a: math.ceil(n * a),
    "loss_cdf": lambda n, a: math.floor(n * a) + 1,
}
QUANTILE_RULES = tuple(_RANKS)


@lru_cache
def tail_probability(confidence: float) -> Fraction:
    """Exactly 1 - confidence. In floating point, 500 x (1 - 0.99) is more than 5."""
    if not 0 < confidence < 1:
        raise InputError(f"The confidence is {confidence}. It must lie between 0 and 1, such as 0.99.")
    return 1 - Fraction(str(confidence))


def require_confidence(confidence: float) -> None:
    """Some systems state a VaR by its tail. Taken as a confidence, 0.01 would measure the gains."""
    if tail_probability(confidence) > Fraction(1, 2):
        raise InputError(f"The confidence is {confidence}, below one half. For that tail, give {1 - confidence:g}.")


def observed_tail(count: int, confidence: float) -> Fraction:
    tail = tail_probability(confidence)
    if count * tail < 1:
        raise InputError(
            f"{count} scenarios are too few for a confidence of {confidence}: the tail holds less than one. "
            f"Use at least {math.ceil(1 / tail)}, or a lower confidence."
        )
    return tail


# Exact fractions are slow, and a close asks for the same few weights many thousand times.
@lru_cache
def var_weights(count: int, confidence: float, rule: str) -> Floats:
    """The weights that VaR puts on the worst outcomes, worst first."""
    rank = min(_RANKS[rule](count, observed_tail(count, confidence)), count)
    whole = math.floor(rank)
    weights = np.zeros(math.ceil(rank))
    weights[-1] = rank - whole
    weights[whole - 1] = 1 - (rank - whole)
    weights.flags.writeable = False
    return weights


@lru_cache
def shortfall_weights(count: int, confidence: float) -> Floats:
    """The weights that ES puts on the worst outcomes, worst first. The boundary outcome counts in part."""
    size = count * observed_tail(count, confidence)
    weights = np.full(math.ceil(size), float(1 / size))
    weights[-1] = (size - len(weights) + 1) / size
    weights.flags.writeable = False
    return weights


def _weighted_loss(pnl: Floats, weights: Floats) -> Floats:
    worst = np.sort(np.partition(pnl, len(weights) - 1, axis=-1)[..., : len(weights)], axis=-1)
    return 0.0 - (worst * weights).sum(axis=-1)


def value_at_risk(pnl: Floats, confidence: float, rule: str) -> Floats:
    return _weighted_loss(pnl, var_weights(pnl.shape[-1], confidence, rule))


def expected_shortfall(pnl: Floats, confidence: float) -> Floats:
    return _weighted_loss(pnl, shortfall_weights(pnl.shape[-1], confidence))
