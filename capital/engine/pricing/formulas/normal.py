"""The normal distribution function, which is most of an option's cost."""

import math

import numpy as np
from scipy.special import ndtr

from capital.engine.core.arrays import Floats

# SciPy branches on every element. On many, a table and three terms of Taylor's series take half the time.
FEWEST_FOR_TABLE = 2048
STEPS_PER_UNIT = 2048
# From here on the function is 0 or 1 in floating point.
LOWEST = -39
HIGHEST = 9


def normal_density(scores: Floats) -> Floats:
    """The standard normal density."""
    return np.exp(-scores * scores / 2) / math.sqrt(2 * math.pi)


_NODES = np.arange(LOWEST * STEPS_PER_UNIT, HIGHEST * STEPS_PER_UNIT + 1) / STEPS_PER_UNIT
_PROBABILITIES = ndtr(_NODES)
_DENSITIES = normal_density(_NODES)


def normal_cdf(scores: Floats) -> Floats:
    """The standard normal distribution function. NaN stays NaN.

    It is within 1e-15 of SciPy's, and within a relative 1e-9 in the far tail.
    """
    if np.size(scores) < FEWEST_FOR_TABLE:
        return ndtr(scores)

    # Each score is its nearest node plus a step. Arrays are changed in place throughout, to stay in the cache.
    step = scores.clip(LOWEST, HIGHEST)
    node = np.rint(step * STEPS_PER_UNIT)
    with np.errstate(invalid="ignore"):
        place = node.astype(np.intp)
    place -= LOWEST * STEPS_PER_UNIT
    node /= STEPS_PER_UNIT
    step -= node

    # The step adds density x step x (1 - u/2 + (u^2 - step^2)/6), where u is node x step.
    u = np.multiply(node, step, out=node)
    series = u * (1 / 6)
    series -= 0.5
    series *= u
    series += 1 - step * step * (1 / 6)
    series *= step
    series *= _DENSITIES.take(place, mode="clip")
    series += _PROBABILITIES.take(place, mode="clip")
    return series
