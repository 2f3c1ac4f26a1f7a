"""Tests on how large the losses were: of the forecast distribution, and of expected shortfall.

A day's normal score is the standard normal quantile of its forecast probability. Under a correct model the scores
are independent standard normals. Arrays have the shape (days,), but `pit` in a Statistic has (samples, days).
Phi is the standard normal distribution function, phi its density, and a the tail's probability.
"""

import math

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri

from backtesting.statistics.results import Result, simulated_test
from capital.engine.core.arrays import Flags, Floats
from capital.engine.methods.distributions import NORMAL

# Further out, the normal probability is too small for floating point.
FARTHEST_SCORE = 37.0
# Keeps a divisor, or the argument of a logarithm, above zero.
TINY = 1e-300

FEWEST_DAYS_FOR_BERKOWITZ = 10
# Without a bound, scores that are all alike would be infinitely likely.
HIGHEST_PRECISION = math.exp(5)

# Wong (2008), and Wong and Copeland (2008). All are for 99% VaR.
SADDLEPOINT_TAIL = 0.01
MEAN_SIZE = 2.6652
SIZE_VARIANCE = 0.09685
CRITICAL_AT_5_PERCENT = (-1.6449, -12.6446, 0.6994, 0.4758)
"""The coefficients z, A, B and C of the critical size."""
BASE_MULTIPLIER = 3
HIGHEST_MULTIPLIER = 4

# A mean size this close to the VaR's score is certain to be reached, and has no saddlepoint within the bounds.
LEAST_EXCESS = 0.01
SADDLEPOINT_BOUNDS = (-2 * FARTHEST_SCORE, 200)
# Lugannani and Rice's formula is 0/0 at the mean size, where the saddlepoint is zero. It is bridged there.
SADDLEPOINT_NEAR_ZERO = 0.01
BRIDGE_SIZES = (MEAN_SIZE - 0.003, MEAN_SIZE + 0.003)


def normal_scores(pnl: Floats, var: Floats, tail: float, pit: Floats | None) -> Floats:
    """Each day's normal score: Phi^-1(pit) if the forecast probabilities are known, else P&L x -Phi^-1(a) / VaR."""
    if pit is not None:
        scores = ndtri(pit)
    else:
        # A VaR of zero or less gives no scale. Any loss past it is then as far out as can be.
        without_scale = np.where(-pnl > var, -FARTHEST_SCORE, 0.0)
        scores = np.divide(pnl * -ndtri(tail), var, out=without_scale, where=var > 0)
    return scores.clip(-FARTHEST_SCORE, FARTHEST_SCORE)


def _inverse_mills_ratio(score: float) -> float:
    """phi(score) / Phi(score)."""
    return math.exp(-score * score / 2 - math.log(2 * math.pi) / 2 - log_ndtr(score))


def _autoregression_ratio(scores: Floats) -> Floats:
    """The likelihood ratio of a fitted AR(1) against independent standard normals, for samples x days of scores."""
    yesterday = scores[:, :-1]
    today = scores[:, 1:]
    x = yesterday - yesterday.mean(axis=1, keepdims=True)
    y = today - today.mean(axis=1, keepdims=True)
    slope = (x * y).sum(axis=1) / np.maximum((x * x).sum(axis=1), TINY)
    residuals = y - slope[:, None] * x
    variance = np.maximum((residuals**2).mean(axis=1), TINY)
    return (today**2).sum(axis=1) - today.shape[1] * (np.log(variance) + 1)


def _berkowitz_statistic(pit: Floats, tail: float) -> Floats:
    return _autoregression_ratio(ndtri(pit))


def berkowitz(scores: Floats, tail: float) -> Result:
    """Berkowitz (2001): whether the scores have mean 0, variance 1 and no autocorrelation, against chi-square(3)."""
    if len(scores) < FEWEST_DAYS_FOR_BERKOWITZ:
        return Result()
    ratio = float(_autoregression_ratio(scores[None])[0])
    return simulated_test(_berkowitz_statistic, ratio, len(scores), tail, float(chdtrc(3, ratio)))


class _CensoredNormal:
    """The normal likelihood of scores of which those below a cut are seen, and the others only counted.

    The normal is given by its `distance`, (mean - cut) / deviation, and its `precision`, 1 / deviation.
    The likelihood is concave in those, and the best precision follows from the distance.
    """

    def __init__(self, scores: Floats, cut: float) -> None:
        self._beyond = scores[scores < cut] - cut
        self._seen = len(self._beyond)
        self._censored = len(scores) - self._seen
        self._sum = float(self._beyond.sum())
        self._sum_of_squares = float(self._beyond @ self._beyond)

    def log_likelihood(self, distance: float, precision: float) -> float:
        misfit = float(np.square(precision * self._beyond - distance).sum())
        return self._seen * math.log(precision) - misfit / 2 + self._censored * float(log_ndtr(distance))

    def _best_precision(self, distance: float) -> float:
        root = math.sqrt((distance * self._sum) ** 2 + 4 * self._seen * self._sum_of_squares)
        return min(2 * self._seen / (root - distance * self._sum), HIGHEST_PRECISION)

    def _slope(self, distance: float) -> float:
        of_seen = self._best_precision(distance) * self._sum - self._seen * distance
        return of_seen + self._censored * _inverse_mills_ratio(distance)

    def best_log_likelihood(self) -> float:
        from scipy.optimize import brentq  # Slow to import.

        if self._seen == 0:
            return 0.0
        distance = brentq(self._slope, -2 * FARTHEST_SCORE * HIGHEST_PRECISION, FARTHEST_SCORE, xtol=1e-12)
        return self.log_likelihood(distance, self._best_precision(distance))


def berkowitz_tail(scores: Floats, tail: float) -> Result:
    """Berkowitz (2001): the likelihood ratio of a normal censored at the VaR's score, against chi-square(2)."""
    cut = float(ndtri(tail))
    censored = _CensoredNormal(scores, cut)
    standard_normal = censored.log_likelihood(distance=-cut, precision=1)
    ratio = max(2 * (censored.best_log_likelihood() - standard_normal), 0)
    return Result(ratio, float(chdtrc(2, ratio)))


def _minus_z2_of_normal_pnl(pit: Floats, tail: float) -> Floats:
    is_exception = pit < tail
    losses = np.zeros(pit.shape)
    losses[is_exception] = -ndtri(pit[is_exception])
    _, normal_es = NORMAL.measures(tail)
    return losses.mean(axis=1) / (tail * normal_es) - 1


def acerbi_szekely(pnl: Floats, es: Floats, is_exception: Flags, tail: float) -> Result:
    """Acerbi and Szekely's second test (2014): Z2 = 1 + (sum over the exceptions of P&L / ES) / (days x a).

    Z2 is below zero when ES is too low. Its null distribution is simulated with normal P&L.
    """
    if not (es[is_exception] > 0).all():
        return Result()
    # A simulated statistic must rise as the model gets worse, so the sign is turned and then turned back.
    minus_z2 = float((-pnl[is_exception] / es[is_exception]).sum() / (len(pnl) * tail) - 1)
    turned = simulated_test(_minus_z2_of_normal_pnl, minus_z2, len(pnl), tail)
    return Result(-minus_z2, turned.p_value, turned.small_sample_p_value, -(turned.critical_value or 0))


def _du_escanciano_statistic(pit: Floats, tail: float) -> Floats:
    mean_violation = (np.maximum(tail - pit, 0) / tail).mean(axis=1)
    return math.sqrt(pit.shape[1]) * (mean_violation - tail / 2) / math.sqrt(tail * (1 / 3 - tail / 4))


def du_escanciano(scores: Floats, tail: float) -> Result:
    """Du and Escanciano's unconditional test (2017), one-sided against the standard normal.

    U = sqrt(days) (mean of H - a/2) / sqrt(a (1/3 - a/4)), where a day's cumulative violation H is max(a - pit, 0) / a.
    """
    pit = ndtr(scores)
    observed = float(_du_escanciano_statistic(pit[None], tail)[0])
    return simulated_test(_du_escanciano_statistic, observed, len(scores), tail, float(ndtr(-observed)))


def critical_size(exceptions: int) -> float:
    """The mean size of n exceptions that is rejected at 5%, by Wong and Copeland (2008).

    crit(n) = 2.6652 - sqrt(0.09685 / n) (z + A / (1 + 1000 n / B)^C).
    """
    z, a, b, c = CRITICAL_AT_5_PERCENT
    return MEAN_SIZE - math.sqrt(SIZE_VARIANCE / exceptions) * (z + a / (1 + 1000 * exceptions / b) ** c)


def chance_of_size(size: float, exceptions: int) -> float:
    """The probability that the mean size of n exceptions is at least `size`, by Lugannani and Rice's formula.

    One exception's score has the cumulant function K(t) = t^2/2 + ln Phi(cut - t) - ln 0.01. At the saddlepoint t,
    K'(t) = -size. With zeta = sign(t) sqrt(2 n (-t size - K(t))) and eta = t sqrt(n K''(t)), the probability is
    Phi(zeta) - phi(zeta) (1/eta - 1/zeta).
    """
    from scipy.optimize import brentq  # Slow to import.

    cut = float(ndtri(SADDLEPOINT_TAIL))
    if size < -cut + LEAST_EXCESS:
        return 1.0

    def cumulant_slope(t: float) -> float:
        return t - _inverse_mills_ratio(cut - t)

    t = brentq(lambda t: cumulant_slope(t) + size, *SADDLEPOINT_BOUNDS, xtol=1e-13)
    if abs(t) < SADDLEPOINT_NEAR_ZERO:
        at_ends = [chance_of_size(end, exceptions) for end in BRIDGE_SIZES]
        return float(np.interp(size, BRIDGE_SIZES, at_ends))

    mills = _inverse_mills_ratio(cut - t)
    cumulant = t * t / 2 + log_ndtr(cut - t) - math.log(SADDLEPOINT_TAIL)
    curvature = 1 - mills * (cut - t + mills)
    zeta = math.copysign(math.sqrt(2 * exceptions * (-t * size - cumulant)), t)
    eta = t * math.sqrt(exceptions * curvature)
    density = math.exp(-zeta * zeta / 2) / math.sqrt(2 * math.pi)
    return float(np.clip(ndtr(zeta) - density * (1 / eta - 1 / zeta), 0, 1))


def _exception_sizes(scores: Floats) -> Floats:
    """The scores beyond the 99% VaR, as positive numbers."""
    return -scores[scores < ndtri(SADDLEPOINT_TAIL)]


def saddlepoint(scores: Floats) -> Result:
    """Wong's test of ES (2008). Its statistic is the mean size of the exceptions."""
    sizes = _exception_sizes(scores)
    if len(sizes) == 0:
        return Result()
    mean_size = float(sizes.mean())
    return Result(mean_size, chance_of_size(mean_size, len(sizes)), critical_value=critical_size(len(sizes)))


def es_multiplier(scores: Floats) -> float:
    """Wong and Copeland's multiplier (2008): M = min(4, 3 max(1, 1 + (mean size - crit(n)) / 2.6652)).

    It is an early warning, and never enters the charge.
    """
    sizes = _exception_sizes(scores)
    excess = 0.0
    if len(sizes):
        excess = max(float(sizes.mean()) - critical_size(len(sizes)), 0)
    return min(HIGHEST_MULTIPLIER, BASE_MULTIPLIER * (1 + excess / MEAN_SIZE))
