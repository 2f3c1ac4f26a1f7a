"""Volatility that changes from day to day: EWMA and GARCH."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import NORMAL, FitError, Scaled, student

FEWEST_FOR_GARCH = 50


def ewma_variances(series: Floats, decay: float) -> Floats:
    """Each day's variance as forecast the day before, then the next day's. It starts at the mean square."""
    squares = np.square(series).T
    variances = np.empty((len(squares) + 1, *squares.shape[1:]))
    variances[0] = squares.mean(axis=0)
    for day, square in enumerate(squares):
        variances[day + 1] = decay * variances[day] + (1 - decay) * square
    return variances.T


def fit_ewma(pnl: Floats, decay: float) -> Scaled:
    deviation = math.sqrt(ewma_variances(pnl, decay)[-1])
    return Scaled(pnl, 0.0, deviation, fit={"decay": decay, "sigma": deviation})


@dataclass(frozen=True, eq=False)
class Garch:
    distribution: Scaled
    standardised: Floats


def fit_garch(pnl: Floats, p: int = 1, q: int = 1, errors: str = "normal") -> Garch:
    """`p` lags of squared shocks and `q` of the variance, started at the sample variance."""
    from arch import arch_model  # Takes seconds to import.

    if len(pnl) < FEWEST_FOR_GARCH:
        raise FitError(f"GARCH needs at least {FEWEST_FOR_GARCH} days")
    # On unscaled data the optimiser reports success far from the maximum.
    scale = float(pnl.std())
    model = arch_model(pnl / scale, p=p, q=q, dist="t" if errors == "student" else "normal", rescale=False)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        result = model.fit(disp="off", backcast=1.0, show_warning=False, tol=1e-10, options={"maxiter": 500})
    if result.convergence_flag or not np.isfinite(result.params).all():
        raise FitError("the GARCH likelihood did not converge")

    def variance_over(days: int) -> float:
        return float(result.forecast(horizon=days).variance.to_numpy()[-1].sum()) * scale**2

    names = {"alpha[1]": "alpha", "beta[1]": "beta", "nu": "df"}
    fit = {
        names.get(str(name), str(name).replace("[", "_").rstrip("]")): float(value)
        for name, value in result.params.items()
    }
    fit |= {"mu": fit["mu"] * scale, "omega": fit["omega"] * scale**2, "sigma": math.sqrt(variance_over(1))}
    shape = student(fit["df"]) if errors == "student" else NORMAL
    return Garch(Scaled(pnl, fit["mu"], fit["sigma"], shape, variance_over, fit=fit), np.asarray(result.std_resid))
