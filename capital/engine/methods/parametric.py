"""Normal, Student and skewed Student distributions on the sample's mean and deviation."""

import math

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import NORMAL, FitError, Scaled, Shape, student, student_log_density
from capital.engine.methods.fitting import most_likely

# The degrees of freedom are fitted as 1/df, which is well behaved where the tails are nearly normal.
INVERSE_DF_BOUNDS = (1 / 300, 1 / 2.05)
AT_BOUND = 1e-6
START_INVERSE_DF = 0.15
SKEW_BOUNDS = (-0.99, 0.99)
START_SKEW = 0.05


def _on_sample_moments(pnl: Floats, shape: Shape, **shape_parameters: float) -> Scaled:
    mean = float(pnl.mean())
    deviation = float(pnl.std(ddof=1))
    return Scaled(pnl, mean, deviation, shape, fit={"mu": mean, "sigma": deviation, **shape_parameters})


def _standardised(pnl: Floats) -> Floats:
    return (pnl - pnl.mean()) / pnl.std(ddof=1)


def _degrees_of_freedom(inverse_df: float) -> float:
    """Refuses a fit near two degrees of freedom, where the sample's deviation gives half the normal VaR or less."""
    _, highest = INVERSE_DF_BOUNDS
    if inverse_df > highest - AT_BOUND:
        raise FitError("its tails are too heavy for Student's t with a variance")
    return 1 / inverse_df


def fit_normal(pnl: Floats) -> Scaled:
    """The normal distribution with the mean and sample deviation of P&L in the shape (scenarios,)."""
    return _on_sample_moments(pnl, NORMAL)


def _most_likely_df(pnl: Floats) -> float:
    scores = _standardised(pnl)

    def log_likelihood(inverse_df: float) -> Floats:
        scale = math.sqrt(1 - 2 * inverse_df)
        return student_log_density(scores / scale, 1 / inverse_df) - math.log(scale)

    (inverse_df,) = most_likely(log_likelihood, start=[START_INVERSE_DF], bounds=[INVERSE_DF_BOUNDS])
    return _degrees_of_freedom(inverse_df)


def fit_student(pnl: Floats, df: float | None) -> Scaled:
    """Student's t with the sample's mean and deviation. Without `df`, that is fitted by maximum likelihood."""
    if df is None:
        df = _most_likely_df(pnl)
    return _on_sample_moments(pnl, student(df), df=df)


def fit_skewed_student(pnl: Floats) -> Scaled:
    """Hansen's skewed Student (1994), with df and skew by maximum likelihood. ES is from its first partial moment."""
    from arch.univariate import SkewStudent  # Takes seconds to import.

    family = SkewStudent()
    scores = _standardised(pnl)
    unit_variances = np.ones(len(pnl))
    inverse_df, skew = most_likely(
        lambda inverse_df, skew: family.loglikelihood([1 / inverse_df, skew], scores, unit_variances),
        start=[START_INVERSE_DF, START_SKEW],
        bounds=[INVERSE_DF_BOUNDS, SKEW_BOUNDS],
    )
    df = _degrees_of_freedom(inverse_df)
    fitted = np.array([df, skew])

    def measures(tail: float) -> tuple[float, float]:
        quantile = float(np.squeeze(family.ppf(np.array([tail]), fitted)))
        return -quantile, -float(family.partial_moment(1, quantile, fitted)) / tail

    def cdf(score: float) -> float:
        return float(np.squeeze(family.cdf(np.array([score]), fitted)))

    return _on_sample_moments(pnl, Shape(measures, cdf), df=df, skew=skew)
