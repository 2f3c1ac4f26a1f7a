"""Tests on how large the losses were: of the forecast distribution, and of expected shortfall."""

import math

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri

from backtesting.statistics.results import Result, simulated
from capital.engine.core.arrays import Flags, Floats
from capital.engine.methods.distributions import NORMAL

# Wong (2008), and Wong and Copeland (2008). All are for 99% VaR.
SADDLEPOINT_TAIL = 0.01
MEAN_SIZE, SIZE_VARIANCE = 2.6652, 0.09685
CRITICAL_AT_5_PERCENT = (-1.6449, -12.6446, 0.6994, 0.4758)
BASE_MULTIPLIER, HIGHEST_MULTIPLIER = 3, 4
FARTHEST_SCORE = 37.0
# Without a bound, scores that are all alike would be infinitely likely.
HIGHEST_PRECISION = math.exp(5)


def normal_scores(pnl: Floats, var: Floats, tail: float, pit: Floats | None) -> Floats:
    """From the forecast probabilities if they are known, and else as if P&L were normal with that VaR."""
    if pit is not None:
        return ndtri(pit).clip(-FARTHEST_SCORE, FARTHEST_SCORE)
    # A VaR of zero or less gives no scale. Any loss past it is then as far out as can be.
    unscaled = np.where(-pnl > var, -FARTHEST_SCORE, 0.0)
    return np.divide(pnl * -ndtri(tail), var, out=unscaled, where=var > 0).clip(-FARTHEST_SCORE, FARTHEST_SCORE)


def _autoregression_ratio(scores: Floats) -> Floats:
    before, after = scores[:, :-1], scores[:, 1:]
    x, y = before - before.mean(axis=1, keepdims=True), after - after.mean(axis=1, keepdims=True)
    slope = (x * y).sum(axis=1) / np.maximum((x * x).sum(axis=1), 1e-300)
    variance = np.maximum(((y - slope[:, None] * x) ** 2).mean(axis=1), 1e-300)
    return (after**2).sum(axis=1) - after.shape[1] * (np.log(variance) + 1)


def _berkowitz(chances: Floats, tail: float) -> Floats:
    return _autoregression_ratio(ndtri(chances))


def berkowitz(scores: Floats, tail: float) -> Result:
    """Berkowitz (2001): are the scores independent standard normals?"""
    if len(scores) < 10:
        return Result()
    ratio = float(_autoregression_ratio(scores[None])[0])
    return simulated(_berkowitz, ratio, len(scores), tail, float(chdtrc(3, ratio)))


def _hazard(score: float) -> float:
    """The normal density over the probability below."""
    return math.exp(-score * score / 2 - math.log(2 * math.pi) / 2 - log_ndtr(score))


def berkowitz_tail(scores: Floats, tail: float) -> Result:
    """The same for the scores beyond the VaR alone; of the others only their number counts."""
    from scipy.optimize import brentq

    cut = float(ndtri(tail))
    beyond = scores[scores < cut] - cut
    count, others, total, squares = len(beyond), len(scores) - len(beyond), float(beyond.sum()), float(beyond @ beyond)

    # The normal is given by its mean's distance from the cut in deviations, and by one over its deviation.
    # The likelihood is concave in those, and the best of the second follows from the first.
    def log_likelihood(distance: float, precision: float) -> float:
        misfit = float(np.square(precision * beyond - distance).sum())
        return count * math.log(precision) - misfit / 2 + others * float(log_ndtr(distance))

    def best_precision(distance: float) -> float:
        root = math.sqrt((distance * total) ** 2 + 4 * count * squares)
        return min(2 * count / (root - distance * total), HIGHEST_PRECISION)

    def slope(distance: float) -> float:
        return best_precision(distance) * total - count * distance + others * _hazard(distance)

    best = 0.0
    if count:
        distance = brentq(slope, -2 * FARTHEST_SCORE * HIGHEST_PRECISION, FARTHEST_SCORE, xtol=1e-12)
        best = log_likelihood(distance, best_precision(distance))
    ratio = max(2 * (best - log_likelihood(-cut, 1)), 0)
    return Result(ratio, float(chdtrc(2, ratio)))


def _shortfall_excess(chances: Floats, tail: float) -> Floats:
    losses, hits = np.zeros(chances.shape), chances < tail
    losses[hits] = -ndtri(chances[hits])
    return losses.mean(axis=1) / (tail * NORMAL.measures(tail)[1]) - 1


def acerbi_szekely(pnl: Floats, es: Floats, hits: Flags, tail: float) -> Result:
    """Their second test (2014), below zero when ES is too low. Its null is simulated with normal P&L."""
    if not (es[hits] > 0).all():
        return Result()
    excess = float((-pnl[hits] / es[hits]).sum() / (len(pnl) * tail) - 1)
    found = simulated(_shortfall_excess, excess, len(pnl), tail)
    return Result(-excess, found.p_value, found.small_sample_p_value, -(found.critical_value or 0))


def _cumulative_violations(chances: Floats, tail: float) -> Floats:
    mean = (np.maximum(tail - chances, 0) / tail).mean(axis=1)
    return math.sqrt(chances.shape[1]) * (mean - tail / 2) / math.sqrt(tail * (1 / 3 - tail / 4))


def du_escanciano(scores: Floats, tail: float) -> Result:
    """Their unconditional test (2017), one-sided."""
    observed = float(_cumulative_violations(ndtr(scores)[None], tail)[0])
    return simulated(_cumulative_violations, observed, len(scores), tail, float(ndtr(-observed)))


def critical_size(exceptions: int) -> float:
    z, a, b, c = CRITICAL_AT_5_PERCENT
    return MEAN_SIZE - math.sqrt(SIZE_VARIANCE / exceptions) * (z + a / (1 + 1000 * exceptions / b) ** c)


def chance_of_size(size: float, exceptions: int) -> float:
    """That the mean size of so many exceptions is at least this, by Lugannani and Rice."""
    from scipy.optimize import brentq

    cut = float(ndtri(SADDLEPOINT_TAIL))

    def hazard(t: float) -> float:
        return _hazard(cut - t)

    if size < -cut + 0.01:
        return 1.0
    t = brentq(lambda t: t - hazard(t) + size, -2 * FARTHEST_SCORE, 200, xtol=1e-13)
    if abs(t) < 0.01:
        # The formula is 0/0 at the mean, so it is bridged there.
        sizes = [MEAN_SIZE - 0.003, MEAN_SIZE + 0.003]
        return float(np.interp(size, sizes, [chance_of_size(each, exceptions) for each in sizes]))
    cumulant = t * t / 2 + log_ndtr(cut - t) - math.log(SADDLEPOINT_TAIL)
    zeta = math.copysign(math.sqrt(2 * exceptions * (-t * size - cumulant)), t)
    eta = t * math.sqrt(exceptions * (1 - hazard(t) * (cut - t + hazard(t))))
    return float(np.clip(ndtr(zeta) - math.exp(-zeta * zeta / 2) / math.sqrt(2 * math.pi) * (1 / eta - 1 / zeta), 0, 1))


def _sizes(scores: Floats) -> Floats:
    return -scores[scores < ndtri(SADDLEPOINT_TAIL)]


def saddlepoint(scores: Floats) -> Result:
    sizes = _sizes(scores)
    if not len(sizes):
        return Result()
    return Result(float(sizes.mean()), chance_of_size(float(sizes.mean()), len(sizes)), None, critical_size(len(sizes)))


def es_multiplier(scores: Floats) -> float:
    """A multiplier from the size of the exceptions. It is an early warning, and never enters the charge."""
    sizes = _sizes(scores)
    excess = max(float(sizes.mean()) - critical_size(len(sizes)), 0) if len(sizes) else 0
    return min(HIGHEST_MULTIPLIER, BASE_MULTIPLIER * (1 + excess / MEAN_SIZE))
