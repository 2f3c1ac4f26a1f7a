"""Tests on which days had an exception: how many, and whether they come in clusters."""

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc, gammaln, xlog1py, xlogy

from backtesting.statistics.results import SEED, Result, Statistic, simulated
from capital.engine.core.arrays import Flags, Floats, blocks

QUANTILE_LAGS = 4
WEIBULL_SHAPES = (0.01, 10.0)


def _log_likelihood(hits: Floats | int, days: Floats | int, rate: Floats | float) -> Floats:
    return xlogy(hits, rate) + xlog1py(np.subtract(days, hits), np.negative(rate))


def _best_log_likelihood(hits: Floats | int, days: Floats | int) -> Floats:
    return _log_likelihood(hits, days, hits / np.maximum(days, 1))


def _rate_ratio(hits: Floats | int, days: Floats | int, tail: float) -> Floats:
    return np.maximum(2 * (_best_log_likelihood(hits, days) - _log_likelihood(hits, days, tail)), 0)


def _kupiec(chances: Floats, tail: float) -> Floats:
    return _rate_ratio((chances < tail).sum(axis=1), chances.shape[1], tail)


def _independence(chances: Floats, tail: float) -> Floats:
    """Christoffersen (1998)."""
    before, after = chances[:, :-1] < tail, chances[:, 1:] < tail
    pairs, after_hit, hits, repeats = (
        before.shape[1],
        before.sum(axis=1),
        after.sum(axis=1),
        (before & after).sum(axis=1),
    )
    apart = _best_log_likelihood(repeats, after_hit) + _best_log_likelihood(hits - repeats, pairs - after_hit)
    return np.maximum(2 * (apart - _best_log_likelihood(hits, pairs)), 0)


def _conditional_coverage(chances: Floats, tail: float) -> Floats:
    return _kupiec(chances, tail) + _independence(chances, tail)


def _first_failure(chances: Floats, tail: float) -> Floats:
    """With no exception at all, the wait is known only to be longer than the sample."""
    hits = chances < tail
    has_hit = np.any(hits, axis=1)
    return _rate_ratio(has_hit.astype(float), np.where(has_hit, hits.argmax(axis=1) + 1, hits.shape[1]), tail)


def _gaps(hits: Flags) -> Floats:
    """Samples x exceptions: the days up to each exception from the one before, padded with zeros."""
    sample, day = np.nonzero(hits)
    counts = hits.sum(axis=1)
    rank = np.arange(len(day)) - (np.cumsum(counts) - counts)[sample]
    gaps = np.zeros((len(hits), counts.max(initial=0) + 1))
    gaps[sample, rank] = np.where(rank == 0, day + 1, day - np.roll(day, 1))
    return gaps


def _mixed_kupiec(chances: Floats, tail: float) -> Floats:
    """Haas (2001)."""
    gaps = _gaps(chances < tail)
    return _kupiec(chances, tail) + _rate_ratio((gaps > 0).astype(float), gaps, tail).sum(axis=1)


def _duration(chances: Floats, tail: float) -> Floats:
    """Christoffersen and Pelletier (2004): Weibull against memoryless waits. The first and last are censored."""
    gaps = _gaps(chances < tail)
    whole = np.log(np.maximum(gaps[:, 1:], 1)).sum(axis=1)
    count = np.maximum((gaps[:, 1:] > 0).sum(axis=1), 1)
    waits = np.column_stack([gaps, chances.shape[1] - gaps.sum(axis=1)])
    waits[waits[:, 0] == 1, 0] = 0
    logs = np.log(np.maximum(waits, 1))

    def profile(shape: Floats) -> Floats:
        return count * np.log(shape / np.maximum((waits ** shape[:, None]).sum(axis=1), 1)) + (shape - 1) * whole

    low, high = (np.full(len(gaps), bound) for bound in WEIBULL_SHAPES)
    sample, sizes = np.nonzero(waits)[0], logs[waits > 0]
    # The likelihood is flat at its top, so 28 halvings give it to rounding error.
    for _ in range(28):
        shape = (low + high) / 2
        powers = np.exp(shape[sample] * sizes)
        weighted, total = (np.bincount(sample, each, len(gaps)) for each in (powers * sizes, powers))
        is_rising = count / shape + whole > count * weighted / np.maximum(total, 1)
        low, high = np.where(is_rising, shape, low), np.where(is_rising, high, shape)
    ratio = np.maximum(2 * (np.maximum(profile(low), profile(high)) - profile(np.ones(len(gaps)))), 0)
    return np.where((gaps[:, 1:] > 0).sum(axis=1) >= 2, ratio, np.nan)


def _regression_on_the_past(hits: Flags, var: Floats, tail: float) -> tuple[Floats, Floats]:
    """Engle and Manganelli (2004): the statistic, and the number of regressors that vary independently."""
    surprises, days = hits - tail, hits.shape[1]
    lags = [surprises[:, QUANTILE_LAGS - lag : days - lag] for lag in range(QUANTILE_LAGS + 1)]
    level = (var - var.mean()) / var.std() if np.ptp(var) > 1e-9 * np.abs(var).max() else np.zeros(days)
    series = np.broadcast_arrays(*lags, 1.0, level[QUANTILE_LAGS:])
    products = np.empty((len(hits), len(series), len(series)))
    for block in blocks(len(hits), days):
        stacked = np.stack([each[block] for each in series], axis=1)
        products[block] = stacked @ stacked.mT
    sizes, directions = np.linalg.eigh(products[:, 1:, 1:])
    varies = sizes > 1e-10 * sizes[:, -1:]
    explained = ((products[:, :1, 1:] @ directions)[:, 0] ** 2 / np.where(varies, sizes, np.inf)).sum(axis=1)
    return explained / (tail * (1 - tail)), varies.sum(axis=1)


def _dynamic_quantile(chances: Floats, tail: float) -> Floats:
    """For the simulation, with a VaR that wanders as real ones do."""
    wandering = np.cumsum(np.random.default_rng(SEED).random(chances.shape[1]) - 0.5)
    return _regression_on_the_past(chances < tail, wandering, tail)[0]


def _binomial_chances(days: int, tail: float) -> Floats:
    counts = np.arange(days + 1.0)
    return np.exp(
        gammaln(days + 1) - gammaln(counts + 1) - gammaln(days - counts + 1) + _log_likelihood(counts, days, tail)
    )


def zone_of(exceptions: int, days: int, tail: float) -> str:
    """The Basel Committee's rule for any sample: yellow from a cumulative 95%, and red from 99.99%."""
    # In a very short sample, even no exception at all reaches 95%.
    chance = bdtr(exceptions, days, tail) if exceptions else 0
    return "red" if chance >= 0.9999 else "yellow" if chance >= 0.95 else "green"


def coverage_tests(hits: Flags, var: Floats, tail: float) -> dict[str, Result]:
    days, count, chances = len(hits), int(hits.sum()), np.where(hits, 0.0, 1.0)[None]

    def chi_square(statistic: Statistic, freedom: float, observed: float | None = None) -> Result:
        observed = float(statistic(chances, tail)[0]) if observed is None else observed
        return simulated(statistic, observed, days, tail, float(chdtrc(freedom, observed)))

    ratios = _rate_ratio(np.arange(days + 1.0), days, tail)
    exact = min(float(_binomial_chances(days, tail)[ratios >= ratios[count] - 1e-9].sum()), 1.0)
    results = {
        "binomial": Result(count, float(bdtrc(count - 1, days, tail)) if count else 1.0),
        "kupiec": Result(float(ratios[count]), float(chdtrc(1, ratios[count])), exact),
        "independence": chi_square(_independence, 1),
        "conditional_coverage": chi_square(_conditional_coverage, 2),
        "first_failure": chi_square(_first_failure, 1),
        "mixed_kupiec": chi_square(_mixed_kupiec, count + 1),
        "duration": chi_square(_duration, 1),
        "dynamic_quantile": Result(),
    }
    if days > 3 * QUANTILE_LAGS:
        statistic, freedom = _regression_on_the_past(hits[None], var, tail)
        results["dynamic_quantile"] = chi_square(_dynamic_quantile, freedom[0], float(statistic[0]))
    return results
