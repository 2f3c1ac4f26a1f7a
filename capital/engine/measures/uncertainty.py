"""What surrounds a VaR figure: how sure it is, and what the distribution looks like beyond it."""

import math

import numpy as np
from scipy.special import bdtr, ndtri

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import expected_shortfall, tail_probability, value_at_risk

INTERVAL_LEVEL = 0.95
BOOTSTRAP_SAMPLES = 1000
MEAN_EXCESS_POINTS = 60
FEWEST_EXCESSES = 3
Interval = tuple[float | None, float | None]


def order_interval(pnl: Floats, confidence: float, level: float = INTERVAL_LEVEL) -> Interval:
    """The exact interval for VaR, between two of the losses. An end that the sample cannot bound is None."""
    losses, count = np.sort(-pnl)[::-1], len(pnl)
    at_most = bdtr(np.arange(count + 1), count, float(tail_probability(confidence)))
    low, high = (
        int(np.searchsorted(at_most, (1 + level) / 2)),
        int(np.searchsorted(at_most, (1 - level) / 2, "right")) - 1,
    )
    return (float(losses[low]) if low < count else None), (float(losses[high]) if high >= 0 else None)


def var_standard_error(pnl: Floats, confidence: float) -> float:
    """The asymptotic one, with the density at the VaR from a normal kernel of Silverman's width."""
    if not np.ptp(pnl):
        return 0.0
    spread = min(pnl.std(), np.subtract(*np.quantile(pnl, [0.75, 0.25])) / 1.34) or pnl.std()
    width, at = 0.9 * spread * len(pnl) ** -0.2, -value_at_risk(pnl, confidence, "inverted_cdf")
    density = np.exp(-(((pnl - at) / width) ** 2) / 2).mean() / (width * math.sqrt(2 * math.pi))
    return math.sqrt(confidence * (1 - confidence) / len(pnl)) / float(density)


def var_error_by_ranks(pnl: Floats, confidence: float) -> float:
    """For large samples. A kernel's width suits the centre, and misses most of a heavy tail's error."""
    low, high = order_interval(pnl, confidence)
    width = (-pnl.min() if high is None else high) - (-pnl.max() if low is None else low)
    return float(width / (2 * ndtri((1 + INTERVAL_LEVEL) / 2)))


def es_standard_error(pnl: Floats, confidence: float) -> float:
    excess = np.maximum(-pnl - value_at_risk(pnl, confidence, "loss_cdf"), 0)
    return float(excess.std()) / ((1 - confidence) * math.sqrt(len(pnl)))


def asymptotic_interval(var: float, standard_error: float) -> Interval:
    reach = float(ndtri((1 + INTERVAL_LEVEL) / 2)) * standard_error
    return var - reach, var + reach


def bootstrap_es_interval(pnl: Floats, confidence: float, seed: int) -> Interval:
    random = np.random.default_rng(seed)
    shortfalls = [expected_shortfall(random.choice(pnl, len(pnl)), confidence) for _ in range(BOOTSTRAP_SAMPLES)]
    low, high = np.quantile(shortfalls, [(1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2])
    return float(low), float(high)


def mean_excess(pnl: Floats) -> list[tuple[float, float]]:
    """Thresholds from the median loss up, each with the mean of the losses' excess over it."""
    losses = np.sort(-pnl)
    thresholds = np.linspace(np.median(losses), losses[max(len(losses) - FEWEST_EXCESSES - 1, 0)], MEAN_EXCESS_POINTS)
    return [(float(u), float((losses[losses > u] - u).mean())) for u in np.unique(thresholds) if losses[-1] > u]


def below_target_risk(pnl: Floats, target: float) -> float:
    """The mean squared shortfall below the target. At the mean it is the semivariance."""
    return float(np.mean(np.maximum(target - pnl, 0) ** 2))
