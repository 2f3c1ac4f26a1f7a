"""Random draws from the loss distributions that several drivers use."""

import math
from collections.abc import Callable

import numpy as np

from capital.engine.core.arrays import Floats, Ints

# Bounds the memory that the events of a frequent kind take.
EVENTS_AT_ONCE = 2_000_000


def compound_poisson(
    random: np.random.Generator, years: int, frequency: float, draw_sizes: Callable[[int], Floats]
) -> Floats:
    """Draws each year's total over a Poisson number of events, as rows x years.

    `draw_sizes` gives the sizes of a number of events. It may give several rows, such as net and gross.
    """
    events_by_year: Ints = random.poisson(frequency, years)
    years_at_once = max(int(EVENTS_AT_ONCE / max(frequency, 1)), 1)
    totals = []
    for start in range(0, years, years_at_once):
        counts = events_by_year[start : start + years_at_once]
        year_of_event = np.repeat(np.arange(len(counts)), counts)
        sizes = np.atleast_2d(draw_sizes(len(year_of_event)))
        totals.append([np.bincount(year_of_event, weights=row, minlength=len(counts)) for row in sizes])
    return np.concatenate(totals, axis=1).astype(float)


def pareto(random: np.random.Generator, count: int, minimum: float, alpha: float, limit: float | None) -> Floats:
    """Draws Pareto sizes from `minimum` upwards, capped at `limit` if there is one."""
    sizes = minimum * (1 - random.random(count)) ** (-1 / alpha)
    return np.minimum(sizes, limit or math.inf)


def lognormal(random: np.random.Generator, count: int, mean: float, deviation: float) -> Floats:
    """Draws lognormal amounts that themselves, and not their logarithms, have this mean and standard deviation."""
    log_variance = math.log1p((deviation / mean) ** 2) if mean else 0.0
    return mean * np.exp(random.normal(-log_variance / 2, math.sqrt(log_variance), count))
