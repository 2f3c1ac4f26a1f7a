"""Tests on which days had an exception: how many there were, and whether they came in clusters."""

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc

from backtesting.statistics import clustering
from backtesting.statistics.likelihood import binomial_probabilities, likelihood_ratio
from backtesting.statistics.results import TIE_TOLERANCE, Result, Statistic, simulated_test
from capital.engine.core.arrays import Flags, Floats

# The cumulative binomial probabilities at which the Basel Committee's zones begin.
YELLOW_FROM = 0.95
RED_FROM = 0.9999
FEWEST_DAYS_FOR_REGRESSION = 3 * clustering.QUANTILE_LAGS + 1


def zone_of(exceptions: int, days: int, tail: float) -> str:
    """The traffic light's zone for any sample size and level, by the probability of at most so many exceptions."""
    # In a very short sample, even no exception at all would reach the yellow zone.
    if exceptions == 0:
        return "green"
    cumulative = bdtr(exceptions, days, tail)
    if cumulative >= RED_FROM:
        return "red"
    if cumulative >= YELLOW_FROM:
        return "yellow"
    return "green"


def _binomial_test(exceptions: int, days: int, tail: float) -> Result:
    """The exact probability of at least so many exceptions."""
    if exceptions == 0:
        return Result(exceptions, 1.0)
    return Result(exceptions, float(bdtrc(exceptions - 1, days, tail)))


def _kupiec_test(exceptions: int, days: int, tail: float) -> Result:
    """Kupiec's proportion of failures: the likelihood ratio of the rate, against chi-square(1).

    The exact p-value is the probability of all the counts whose ratio is at least as high.
    """
    ratio_by_count = likelihood_ratio(np.arange(days + 1.0), days, tail)
    observed = float(ratio_by_count[exceptions])
    is_as_extreme = ratio_by_count >= observed - TIE_TOLERANCE
    exact = float(binomial_probabilities(days, tail)[is_as_extreme].sum())
    return Result(observed, p_value=float(chdtrc(1, observed)), small_sample_p_value=min(exact, 1.0))


def _kupiec_ratio(pit: Floats, tail: float) -> Floats:
    return likelihood_ratio((pit < tail).sum(axis=1), pit.shape[1], tail)


def _conditional_coverage(pit: Floats, tail: float) -> Floats:
    """Christoffersen (1998): Kupiec's ratio plus that of independence."""
    return _kupiec_ratio(pit, tail) + clustering.independence(pit, tail)


def _mixed_kupiec(pit: Floats, tail: float) -> Floats:
    """Haas (2001): Kupiec's ratio plus those of all the gaps between exceptions."""
    return _kupiec_ratio(pit, tail) + clustering.time_between_failures(pit, tail)


def _chi_square_test(statistic: Statistic, is_exception: Flags, tail: float, *, freedom: int) -> Result:
    # These statistics ask only whether a probability is in the tail, so 0 and 1 can stand for the real ones.
    pit = np.where(is_exception, 0.0, 1.0)
    observed = float(statistic(pit[None], tail)[0])
    return simulated_test(statistic, observed, len(is_exception), tail, float(chdtrc(freedom, observed)))


def _dynamic_quantile_test(is_exception: Flags, var: Floats, tail: float) -> Result:
    days = len(is_exception)
    if days < FEWEST_DAYS_FOR_REGRESSION:
        return Result()
    regression = clustering.dynamic_quantile(is_exception[None], var, tail)
    observed = float(regression.statistic[0])
    p_value = float(chdtrc(regression.freedom[0], observed))
    return simulated_test(clustering.simulated_dynamic_quantile, observed, days, tail, p_value)


def coverage_tests(is_exception: Flags, var: Floats, tail: float) -> dict[str, Result]:
    """Every test of the number and order of exceptions, by name. Both arrays have the shape (days,)."""
    days = len(is_exception)
    exceptions = int(is_exception.sum())
    return {
        "binomial": _binomial_test(exceptions, days, tail),
        "kupiec": _kupiec_test(exceptions, days, tail),
        "independence": _chi_square_test(clustering.independence, is_exception, tail, freedom=1),
        "conditional_coverage": _chi_square_test(_conditional_coverage, is_exception, tail, freedom=2),
        "first_failure": _chi_square_test(clustering.first_failure, is_exception, tail, freedom=1),
        "mixed_kupiec": _chi_square_test(_mixed_kupiec, is_exception, tail, freedom=exceptions + 1),
        "duration": _chi_square_test(clustering.duration, is_exception, tail, freedom=1),
        "dynamic_quantile": _dynamic_quantile_test(is_exception, var, tail),
    }
