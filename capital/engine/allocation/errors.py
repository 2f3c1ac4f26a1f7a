"""The simulation error of allocated figures, from allocating again on random parts of the scenarios.

With n scenarios and parts of m, a figure's variance is m / (n - m) times its variance among the parts.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capital.engine.allocation.measures import Measure
from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability

PARTS = 20
# A part is large enough to have this many scenarios in its tail, and is at most half of them all.
SCENARIOS_IN_TAIL_OF_PART = 10
FEWEST_IN_TAIL = 4


class Part(NamedTuple):
    """Some of the scenarios, and how to allocate on them."""

    losses: Floats
    measure: Measure
    seed: int
    """For Shapley's sampled orders, whose error is then counted too."""
    share: float
    """Its size, as a share of all the scenarios."""


def allocation_errors(
    losses: Floats, measure: Measure, allocate_part: Callable[[Part], dict[str, Floats]], seed: int
) -> dict[str, Floats]:
    """One standard error of each figure that `allocate_part` gives, for equally likely scenarios.

    It is empty if the tail has too few scenarios to tell.
    """
    count = measure.count
    in_tail = float(count * tail_probability(measure.confidence))
    if in_tail < FEWEST_IN_TAIL:
        return {}
    # A whole number of scenarios in the tail keeps the parts' VaR at the same confidence.
    in_tail_of_part = math.floor(min(max(in_tail / PARTS, SCENARIOS_IN_TAIL_OF_PART), in_tail / 2))
    size = math.ceil(count * in_tail_of_part / in_tail)
    random = np.random.default_rng(seed)
    estimates = []
    for number in range(PARTS):
        scenarios = np.sort(random.choice(count, size, replace=False))
        part = Part(losses.take(scenarios, axis=1), replace(measure, count=size), seed + number, size / count)
        estimates.append(allocate_part(part))

    errors = {}
    for name in estimates[0]:
        deviations = np.std([estimate[name] for estimate in estimates], axis=0, ddof=1)
        errors[name] = deviations * math.sqrt(size / (count - size))
    return errors
