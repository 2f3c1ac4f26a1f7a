"""What a statistical test gives, and simulated p-values for the tests that few exceptions make unreliable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capital.engine.core.arrays import Floats

LEVEL = 0.05
"""A test rejects the model at a p-value below this."""
SEED = 1996
MOST_SAMPLES = 1999
FEWEST_SAMPLES = 199
# A long series gets fewer samples, so that samples x days stays within this.
MOST_DRAWS = 2_000_000
# Statistics that differ by less than this are equal.
TIE_TOLERANCE = 1e-9

Statistic = Callable[[Floats, float], Floats]
"""A test statistic. A higher value speaks against the model.

It takes forecast probabilities of shape (samples, days) and the tail's probability, and gives the shape (samples,).
A day is an exception if its forecast probability is below the tail's.
"""


@dataclass(frozen=True)
class Result:
    """The outcome of one test. `Result()` stands for a test that could not be run."""

    statistic: float | None = None
    p_value: float | None = None
    small_sample_p_value: float | None = None
    """Exact, or simulated under a correct model. It decides where there is one."""
    critical_value: float | None = None

    @property
    def deciding_p_value(self) -> float | None:
        return self.p_value if self.small_sample_p_value is None else self.small_sample_p_value

    @property
    def rejected(self) -> bool | None:
        return None if self.deciding_p_value is None else self.deciding_p_value < LEVEL


@lru_cache(maxsize=1)
def _uniform_probabilities(days: int) -> Floats:
    """Samples x days of a correct model's forecast probabilities, which are uniform and independent."""
    samples = max(min(MOST_SAMPLES, MOST_DRAWS // days), FEWEST_SAMPLES)
    return np.random.default_rng(SEED).random((samples, days))


@lru_cache(maxsize=256)
def _null_distribution(statistic: Statistic, days: int, tail: float) -> Floats:
    """The values that the statistic takes under a correct model, in rising order."""
    values = statistic(_uniform_probabilities(days), tail)
    return np.sort(values[~np.isnan(values)])


def simulated_test(
    statistic: Statistic, observed: float, days: int, tail: float, asymptotic_p_value: float | None = None
) -> Result:
    """Holds an observed statistic against its simulated null distribution.

    The small-sample p-value is (k + 1) / (n + 1), where k of the n simulated values are at least the observed one.
    """
    null = _null_distribution(statistic, days, tail)
    if np.isnan(observed) or len(null) == 0:
        return Result()
    at_least_observed = len(null) - int(np.searchsorted(null, observed - TIE_TOLERANCE))
    simulated_p_value = (at_least_observed + 1) / (len(null) + 1)
    return Result(
        statistic=observed,
        p_value=simulated_p_value if asymptotic_p_value is None else asymptotic_p_value,
        small_sample_p_value=simulated_p_value,
        critical_value=float(np.quantile(null, 1 - LEVEL)),
    )
