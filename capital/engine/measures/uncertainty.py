"""What surrounds a VaR figure: how sure it is, and what the distribution looks like beyond it.

`pnl` has the shape (scenarios,) throughout.
"""

import math

import numpy as np
from scipy.special import bdtr, ndtri

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import expected_shortfall, tail_probability, value_at_risk

INTERVAL_LEVEL = 0.95
BOOTSTRAP_SAMPLES = 1000
MEAN_EXCESS_POINTS = 60
FEWEST_EXCESSES = 3
# A normal distribution's interquartile range, in standard deviations.
NORMAL_IQR = 1.34

Interval = tuple[float | None, float | None]
"""The lower and the upper end. An end that the sample cannot bound is None."""


def _standard_errors_to_either_end() -> float:
    return float(ndtri((1 + INTERVAL_LEVEL) / 2))


def order_interval(pnl: Floats, confidence: float, level: float = INTERVAL_LEVEL) -> Interval:
    """The exact interval for VaR from order statistics, which lies between two of the losses.

    The number of losses above the true VaR is binomial(n, a), and its quantiles give the ranks of the two ends.
    """
    count = len(pnl)
    largest_first = np.sort(-pnl)[::-1]
    cumulative = bdtr(np.arange(count + 1), count, float(tail_probability(confidence)))
    lower_place = int(np.searchsorted(cumulative, (1 + level) / 2))
    upper_place = int(np.searchsorted(cumulative, (1 - level) / 2, "right")) - 1
    lower = float(largest_first[lower_place]) if lower_place < count else None
    upper = float(largest_first[upper_place]) if upper_place >= 0 else None
    return lower, upper


def _silverman_bandwidth(pnl: Floats) -> float:
    """Silverman's rule: 0.9 min(deviation, IQR / 1.34) n^(-1/5). The deviation alone serves if the IQR is zero."""
    upper_quartile, lower_quartile = np.quantile(pnl, [0.75, 0.25])
    spread = min(pnl.std(), (upper_quartile - lower_quartile) / NORMAL_IQR)
    if spread == 0:
        spread = pnl.std()
    return 0.9 * spread * len(pnl) ** -0.2


def var_standard_error(pnl: Floats, confidence: float) -> float:
    """The asymptotic standard error sqrt(c a / n) / f(VaR), with the density f from a normal kernel."""
    if np.ptp(pnl) == 0:
        return 0.0
    bandwidth = _silverman_bandwidth(pnl)
    quantile = -value_at_risk(pnl, confidence, "inverted_cdf")
    distances = (pnl - quantile) / bandwidth
    density = np.exp(-(distances**2) / 2).mean() / (bandwidth * math.sqrt(2 * math.pi))
    return math.sqrt(confidence * (1 - confidence) / len(pnl)) / float(density)


def var_error_by_ranks(pnl: Floats, confidence: float) -> float:
    """The standard error of VaR that the width of the exact interval implies, for large samples.

    A kernel's bandwidth suits the centre of the distribution, and misses most of a heavy tail's error.
    """
    lower, upper = order_interval(pnl, confidence)
    if lower is None:
        lower = -pnl.max()
    if upper is None:
        upper = -pnl.min()
    return float((upper - lower) / (2 * _standard_errors_to_either_end()))


def es_standard_error(pnl: Floats, confidence: float) -> float:
    """The asymptotic standard error of ES: the deviation of max(loss - VaR, 0), over a sqrt(n)."""
    excess = np.maximum(-pnl - value_at_risk(pnl, confidence, "loss_cdf"), 0)
    return float(excess.std()) / ((1 - confidence) * math.sqrt(len(pnl)))


def asymptotic_interval(var: float, standard_error: float) -> Interval:
    """The normal interval around a VaR, at INTERVAL_LEVEL."""
    half_width = _standard_errors_to_either_end() * standard_error
    return var - half_width, var + half_width


def bootstrap_es_interval(pnl: Floats, confidence: float, seed: int) -> Interval:
    """The percentile interval for ES at INTERVAL_LEVEL, from scenarios resampled with replacement."""
    random = np.random.default_rng(seed)
    shortfalls = []
    for _ in range(BOOTSTRAP_SAMPLES):
        resampled = random.choice(pnl, len(pnl))
        shortfalls.append(expected_shortfall(resampled, confidence))
    lower, upper = np.quantile(shortfalls, [(1 - INTERVAL_LEVEL) / 2, (1 + INTERVAL_LEVEL) / 2])
    return float(lower), float(upper)


def mean_excess(pnl: Floats) -> list[tuple[float, float]]:
    """Pairs of a threshold u and e(u), the mean of loss - u over the losses above u, from the median loss up."""
    losses = np.sort(-pnl)
    highest_threshold = losses[max(len(losses) - FEWEST_EXCESSES - 1, 0)]
    thresholds = np.linspace(np.median(losses), highest_threshold, MEAN_EXCESS_POINTS)
    points = []
    for threshold in np.unique(thresholds):
        excesses = losses[losses > threshold] - threshold
        if len(excesses):
            points.append((float(threshold), float(excesses.mean())))
    return points


def below_target_risk(pnl: Floats, target: float) -> float:
    """The mean of max(target - P&L, 0)^2. With the mean as the target, it is the semivariance."""
    return float(np.mean(np.maximum(target - pnl, 0) ** 2))
