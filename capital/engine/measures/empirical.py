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

# The rank of the VaR, counted from the worst of n outcomes, for tail probability a. A rank that is not whole is
# interpolated. All but `loss_cdf` are the methods of the same name in `numpy.quantile`.
_RANKS: dict[str, Callable[[int, Fraction], Fraction | int]] = {
    "weibull": lambda n, a: (n + 1) * a,
    "linear": lambda n, a: 1 + (n - 1) * a,
    "hazen": lambda n, a: n * a + Fraction(1, 2),
    "interpolated_inverted_cdf": lambda n, a: n * a,
    "inverted_cdf": lambda n, a: math.ceil(n * a),
    # The smallest loss whose cumulative probability reaches the confidence.
    "loss_cdf": lambda n, a: math.floor(n * a) + 1,
}


@lru_cache
def tail_probability(confidence: float) -> Fraction:
    """Exactly 1 - confidence. In floating point, 500 x (1 - 0.99) is more than 5."""
    if not 0 < confidence < 1:
        raise InputError(f"The confidence is {confidence}. It must lie between 0 and 1, such as 0.99.")
    return 1 - Fraction(str(confidence))


def require_confidence(confidence: float) -> None:
    """Refuses a confidence below one half. Some systems state a VaR by its tail, and 0.01 would measure the gains."""
    if tail_probability(confidence) > Fraction(1, 2):
        raise InputError(f"The confidence is {confidence}, below one half. For that tail, give {1 - confidence:g}.")


def observed_tail(count: int, confidence: float) -> Fraction:
    """The tail's probability. Refuses a tail that holds less than one of `count` scenarios."""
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
    """The weights that VaR puts on the worst of `count` outcomes, worst first.

    Only the two ranks on either side of the rule's rank have any weight, and the array ends with them.
    """
    rank = min(_RANKS[rule](count, observed_tail(count, confidence)), count)
    rank_below = math.floor(rank)
    fraction = rank - rank_below
    weights = np.zeros(math.ceil(rank))
    # For a whole rank these two lines set the same weight, and the second one stands.
    weights[-1] = fraction
    weights[rank_below - 1] = 1 - fraction
    weights.flags.writeable = False
    return weights


@lru_cache
def shortfall_weights(count: int, confidence: float) -> Floats:
    """The weights that ES puts on the worst of `count` outcomes, worst first.

    Each outcome in the tail has 1 / (n a). The one on its boundary counts in part, so that the weights sum to one.
    """
    tail_size = count * observed_tail(count, confidence)
    weights = np.full(math.ceil(tail_size), float(1 / tail_size))
    boundary_share = tail_size - (len(weights) - 1)
    weights[-1] = boundary_share / tail_size
    weights.flags.writeable = False
    return weights


def _weighted_loss(pnl: Floats, weights: Floats) -> Floats:
    count = len(weights)
    worst = np.partition(pnl, count - 1, axis=-1)[..., :count]
    worst_first = np.sort(worst, axis=-1)
    return 0.0 - (worst_first * weights).sum(axis=-1)


def value_at_risk(pnl: Floats, confidence: float, rule: str) -> Floats:
    """Minus the a-quantile of P&L, by the named quantile rule. The shape (..., scenarios) becomes (...)."""
    return _weighted_loss(pnl, var_weights(pnl.shape[-1], confidence, rule))


def expected_shortfall(pnl: Floats, confidence: float) -> Floats:
    """The mean loss over the worst a of probability. The shape (..., scenarios) becomes (...)."""
    return _weighted_loss(pnl, shortfall_weights(pnl.shape[-1], confidence))
