"""The normal distribution function, which is most of an option's cost."""

import math

import numpy as np
from scipy.special import ndtr

from capital.engine.core.arrays import Floats

# SciPy branches on every element. On many, a table and three terms of Taylor's series take half the time.
FEWEST_FOR_TABLE = 2048
STEPS_PER_UNIT = 2048
# From here on the function is 0 or 1 in floating point.
LOWEST, HIGHEST = -39, 9
_NODES = np.arange(LOWEST * STEPS_PER_UNIT, HIGHEST * STEPS_PER_UNIT + 1) / STEPS_PER_UNIT
_CHANCES, _DENSITIES = ndtr(_NODES), np.exp(-_NODES * _NODES / 2) / math.sqrt(2 * math.pi)


def normal_cdf(scores: Floats) -> Floats:
    """Within 1e-15 of SciPy's, and within a relative 1e-9 in the far tail. NaN stays NaN."""
    if np.size(scores) < FEWEST_FOR_TABLE:
        return ndtr(scores)
    step = scores.clip(LOWEST, HIGHEST)
    node = np.rint(step * STEPS_PER_UNIT)
    with np.errstate(invalid="ignore"):
        place = node.astype(np.intp)
    place -= LOWEST * STEPS_PER_UNIT
    node /= STEPS_PER_UNIT
    step -= node
    # The density times step x (1 - u/2 + (u^2 - step^2)/6), with u = node x step. In place, to stay in the cache.
    node *= step
    series = node * (1 / 6)
    series -= 0.5
    series *= node
    series += 1 - step * step * (1 / 6)
    series *= step
    series *= _DENSITIES.take(place, mode="clip")
    series += _CHANCES.take(place, mode="clip")
    return series
