"""Normal, Student and skewed Student distributions on the sample's mean and deviation."""

import math

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import FitError, Scaled, Shape, student, student_log_density
from capital.engine.methods.fitting import most_likely

# Fitted as 1/df, which is well behaved where the tails are nearly normal.
TAIL_BOUNDS = (1 / 300, 1 / 2.05)


def _moments(pnl: Floats) -> dict[str, float]:
    return {"mu": float(pnl.mean()), "sigma": float(pnl.std(ddof=1))}


def _scores(pnl: Floats) -> Floats:
    return (pnl - pnl.mean()) / pnl.std(ddof=1)


def _require_variance(inverse_df: float) -> float:
    """Near two degrees of freedom, the sample's deviation would give half the normal VaR or less."""
    if inverse_df > TAIL_BOUNDS[1] - 1e-6:
        raise FitError("its tails are too heavy for Student's t with a variance")
    return inverse_df


def fit_normal(pnl: Floats) -> Scaled:
    moments = _moments(pnl)
    return Scaled(pnl, moments["mu"], moments["sigma"], fit=moments)


def fit_student(pnl: Floats, df: float | None) -> Scaled:
    if df is None:
        scores = _scores(pnl)

        def log_likelihood(inverse_df: float) -> Floats:
            scale = math.sqrt(1 - 2 * inverse_df)
            return student_log_density(scores / scale, 1 / inverse_df) - math.log(scale)

        df = 1 / _require_variance(most_likely(log_likelihood, [0.15], [TAIL_BOUNDS])[0])
    moments = _moments(pnl)
    return Scaled(pnl, moments["mu"], moments["sigma"], student(df), fit=moments | {"df": df})


def fit_skewed_student(pnl: Floats) -> Scaled:
    """Hansen (1994)."""
    from arch.univariate import SkewStudent  # Takes seconds to import.

    family, scores, ones = SkewStudent(), _scores(pnl), np.ones(len(pnl))
    inverse_df, skew = most_likely(
        lambda inverse_df, skew: family.loglikelihood([1 / inverse_df, skew], scores, ones),
        [0.15, 0.05],
        [TAIL_BOUNDS, (-0.99, 0.99)],
    )
    found = np.array([1 / _require_variance(inverse_df), skew])

    def measures(tail: float) -> tuple[float, float]:
        quantile = float(np.squeeze(family.ppf(np.array([tail]), found)))
        return -quantile, -float(family.partial_moment(1, quantile, found)) / tail

    shape = Shape(measures, lambda score: float(np.squeeze(family.cdf(np.array([score]), found))))
    moments = _moments(pnl)
    return Scaled(pnl, moments["mu"], moments["sigma"], shape, fit=moments | {"df": 1 / inverse_df, "skew": skew})
