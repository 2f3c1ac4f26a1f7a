"""What a backtest gives, and simulated p-values for those that few exceptions make unreliable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capital.engine.core.arrays import Floats

LEVEL = 0.05
MOST_SAMPLES, MOST_DRAWS = 1999, 2_000_000
SEED = 1996

Statistic = Callable[[Floats, float], Floats]
"""From samples x days of forecast probabilities, and the tail's probability. Higher speaks against the model."""


@dataclass(frozen=True)
class Result:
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
def _chances(days: int) -> Floats:
    return np.random.default_rng(SEED).random((max(min(MOST_SAMPLES, MOST_DRAWS // days), 199), days))


@lru_cache(maxsize=256)
def under_a_correct_model(statistic: Statistic, days: int, tail: float) -> Floats:
    values = statistic(_chances(days), tail)
    return np.sort(values[~np.isnan(values)])


def simulated(statistic: Statistic, observed: float, days: int, tail: float, p_value: float | None = None) -> Result:
    null = under_a_correct_model(statistic, days, tail)
    if np.isnan(observed) or not len(null):
        return Result()
    at_least = len(null) - int(np.searchsorted(null, observed - 1e-9))
    chance = (at_least + 1) / (len(null) + 1)
    return Result(observed, chance if p_value is None else p_value, chance, float(np.quantile(null, 1 - LEVEL)))
