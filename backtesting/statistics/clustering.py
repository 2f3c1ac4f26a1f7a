"""Statistics on when the exceptions came: whether they follow one another, and how long the waits between them are.

`pit` holds forecast probabilities in the shape (samples, days), so that one function serves the observed series and
the simulated ones. A day is an exception if its probability is below `tail`. Results have the shape (samples,).
"""

from typing import NamedTuple

import numpy as np

from backtesting.statistics.likelihood import best_log_likelihood, likelihood_ratio
from backtesting.statistics.results import SEED
from capital.engine.core.arrays import Flags, Floats, blocks

LOWEST_WEIBULL_SHAPE = 0.01
HIGHEST_WEIBULL_SHAPE = 10.0
# The likelihood is flat at its top, so this many halvings give it to rounding error.
WEIBULL_BISECTIONS = 28
FEWEST_COMPLETE_WAITS = 2

QUANTILE_LAGS = 4
# A VaR whose range is below this share of its size is constant.
CONSTANT_VAR = 1e-9
# An eigenvalue below this share of the largest is rounding error.
NEGLIGIBLE_EIGENVALUE = 1e-10


def independence(pit: Floats, tail: float) -> Floats:
    """Christoffersen (1998): LR = 2 (ln L(rate after an exception) + ln L(rate after none) - ln L(one rate))."""
    yesterday = pit[:, :-1] < tail
    today = pit[:, 1:] < tail
    transitions = today.shape[1]
    exceptions = today.sum(axis=1)
    days_after_exception = yesterday.sum(axis=1)
    repeats = (yesterday & today).sum(axis=1)

    after_exception = best_log_likelihood(repeats, days_after_exception)
    after_none = best_log_likelihood(exceptions - repeats, transitions - days_after_exception)
    with_one_rate = best_log_likelihood(exceptions, transitions)
    return np.maximum(2 * (after_exception + after_none - with_one_rate), 0)


def first_failure(pit: Floats, tail: float) -> Floats:
    """Kupiec's time to first failure: the likelihood ratio of one exception in the days up to the first.

    With no exception at all, the wait is known only to be longer than the sample.
    """
    is_exception = pit < tail
    has_exception = np.any(is_exception, axis=1)
    wait = np.where(has_exception, is_exception.argmax(axis=1) + 1, is_exception.shape[1])
    return likelihood_ratio(has_exception.astype(float), wait, tail)


def _gaps(is_exception: Flags) -> Floats:
    """Samples x exceptions: the days up to each exception from the one before, padded with zeros."""
    sample, day = np.nonzero(is_exception)
    counts = is_exception.sum(axis=1)
    in_earlier_samples = np.cumsum(counts) - counts
    place_in_sample = np.arange(len(day)) - in_earlier_samples[sample]
    previous_day = np.roll(day, 1)
    gaps = np.zeros((len(is_exception), counts.max(initial=0) + 1))
    gaps[sample, place_in_sample] = np.where(place_in_sample == 0, day + 1, day - previous_day)
    return gaps


def time_between_failures(pit: Floats, tail: float) -> Floats:
    """Haas (2001): the sum, over all gaps, of the likelihood ratio of one exception in the gap's days."""
    gaps = _gaps(pit < tail)
    return likelihood_ratio((gaps > 0).astype(float), gaps, tail).sum(axis=1)


class _WeibullWaits:
    """The waits between exceptions, as a Weibull sample. The first and the last wait are censored."""

    def __init__(self, is_exception: Flags) -> None:
        gaps = _gaps(is_exception)
        complete = gaps[:, 1:]
        self.complete_count = (complete > 0).sum(axis=1)
        self._count = np.maximum(self.complete_count, 1)
        self._sum_of_logs = np.log(np.maximum(complete, 1)).sum(axis=1)

        days_after_last = is_exception.shape[1] - gaps.sum(axis=1)
        self._waits = np.column_stack([gaps, days_after_last])
        # A series that opens with an exception has no censored first wait.
        self._waits[self._waits[:, 0] == 1, 0] = 0

    def log_likelihood(self, shape: Floats) -> Floats:
        """n ln(b / sum of all D^b) + (b - 1) (sum of ln D over the n complete waits), for the shape b.

        This is the log-likelihood at the best scale, less a constant.
        """
        sum_of_powers = (self._waits ** shape[:, None]).sum(axis=1)
        return self._count * np.log(shape / np.maximum(sum_of_powers, 1)) + (shape - 1) * self._sum_of_logs

    def best_log_likelihood(self) -> Floats:
        """The maximum over the shape, found for all samples at once by bisection on the slope."""
        samples = len(self._waits)
        sample_of_wait = np.nonzero(self._waits)[0]
        log_waits = np.log(self._waits[self._waits > 0])
        low = np.full(samples, LOWEST_WEIBULL_SHAPE)
        high = np.full(samples, HIGHEST_WEIBULL_SHAPE)
        for _ in range(WEIBULL_BISECTIONS):
            shape = (low + high) / 2
            powers = np.exp(shape[sample_of_wait] * log_waits)
            weighted_logs = np.bincount(sample_of_wait, powers * log_waits, samples)
            sum_of_powers = np.maximum(np.bincount(sample_of_wait, powers, samples), 1)
            is_rising = self._count / shape + self._sum_of_logs > self._count * weighted_logs / sum_of_powers
            low = np.where(is_rising, shape, low)
            high = np.where(is_rising, high, shape)
        return np.maximum(self.log_likelihood(low), self.log_likelihood(high))


def duration(pit: Floats, tail: float) -> Floats:
    """Christoffersen and Pelletier (2004): the likelihood ratio of Weibull waits against memoryless ones (shape 1).

    It is NaN for a sample with too few exceptions.
    """
    waits = _WeibullWaits(pit < tail)
    memoryless = waits.log_likelihood(np.ones(len(pit)))
    ratio = np.maximum(2 * (waits.best_log_likelihood() - memoryless), 0)
    return np.where(waits.complete_count >= FEWEST_COMPLETE_WAITS, ratio, np.nan)


class DynamicQuantile(NamedTuple):
    """The dynamic quantile statistic of each sample, and its degrees of freedom."""

    statistic: Floats
    freedom: Floats
    """The number of regressors that vary independently."""


def _standardised(var: Floats) -> Floats:
    if np.ptp(var) > CONSTANT_VAR * np.abs(var).max():
        return (var - var.mean()) / var.std()
    return np.zeros(len(var))


def dynamic_quantile(is_exception: Flags, var: Floats, tail: float) -> DynamicQuantile:
    """Engle and Manganelli (2004): DQ = Hit' X (X'X)^-1 X' Hit / (a (1 - a)), with a the tail's probability.

    Hit is 1 - a on an exception and -a on other days. The regressors X are Hit's last four values, a constant and
    the VaR. `is_exception` has the shape (samples, days), and `var` (days,).
    """
    samples, days = is_exception.shape
    hit = is_exception - tail
    hit_and_lags = [hit[:, QUANTILE_LAGS - lag : days - lag] for lag in range(QUANTILE_LAGS + 1)]
    variables = np.broadcast_arrays(*hit_and_lags, 1.0, _standardised(var)[QUANTILE_LAGS:])

    cross_products = np.empty((samples, len(variables), len(variables)))
    for block in blocks(samples, days):
        stacked = np.stack([variable[block] for variable in variables], axis=1)
        cross_products[block] = stacked @ stacked.mT
    hit_x = cross_products[:, :1, 1:]
    x_x = cross_products[:, 1:, 1:]

    # With few exceptions X'X is singular, so it is inverted only in the directions in which X varies.
    eigenvalues, eigenvectors = np.linalg.eigh(x_x)
    varies = eigenvalues > NEGLIGIBLE_EIGENVALUE * eigenvalues[:, -1:]
    projections = (hit_x @ eigenvectors)[:, 0]
    explained = (projections**2 / np.where(varies, eigenvalues, np.inf)).sum(axis=1)
    return DynamicQuantile(explained / (tail * (1 - tail)), varies.sum(axis=1))


def simulated_dynamic_quantile(pit: Floats, tail: float) -> Floats:
    """The dynamic quantile statistic of simulated samples, with a VaR that wanders as real ones do."""
    steps = np.random.default_rng(SEED).random(pit.shape[1]) - 0.5
    return dynamic_quantile(pit < tail, np.cumsum(steps), tail).statistic
