"""The likelihood of x exceptions in n independent days, on which the coverage tests are built.

Arguments are numbers or arrays that broadcast together. Throughout, 0 ln 0 is 0.
"""

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from capital.engine.core.arrays import Floats


def log_likelihood(exceptions: Floats | int, days: Floats | int, rate: Floats | float) -> Floats:
    """ln L(p) = x ln p + (n - x) ln(1 - p)."""
    return xlogy(exceptions, rate) + xlog1py(np.subtract(days, exceptions), np.negative(rate))


def best_log_likelihood(exceptions: Floats | int, days: Floats | int) -> Floats:
    """ln L(x / n): the log-likelihood at the observed rate, where it is highest."""
    return log_likelihood(exceptions, days, exceptions / np.maximum(days, 1))


def likelihood_ratio(exceptions: Floats | int, days: Floats | int, tail: float) -> Floats:
    """LR = 2 (ln L(x / n) - ln L(a)): the observed rate against the tail's probability a."""
    return np.maximum(2 * (best_log_likelihood(exceptions, days) - log_likelihood(exceptions, days, tail)), 0)


def binomial_probabilities(days: int, tail: float) -> Floats:
    """The probability of each count of exceptions from 0 to `days`."""
    counts = np.arange(days + 1.0)
    log_combinations = gammaln(days + 1) - gammaln(counts + 1) - gammaln(days - counts + 1)
    return np.exp(log_combinations + log_likelihood(counts, days, tail))
