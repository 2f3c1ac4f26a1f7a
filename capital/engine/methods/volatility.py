"""Volatility that changes from day to day: EWMA and GARCH."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import NORMAL, FitError, Scaled, student

FEWEST_FOR_GARCH = 50
# The names under which parameters of the `arch` package are reported.
REPORTED_NAMES = {"alpha[1]": "alpha", "beta[1]": "beta", "nu": "df"}


def ewma_variances(series: Floats, decay: float) -> Floats:
    """Each day's variance as forecast the day before, and last the next day's: (..., days) becomes (..., days + 1).

    The next variance is decay x variance + (1 - decay) x move^2, and the first is the mean square.
    """
    squares = np.square(series).T
    variances = np.empty((len(squares) + 1, *squares.shape[1:]))
    variances[0] = squares.mean(axis=0)
    for day, square in enumerate(squares):
        variances[day + 1] = decay * variances[day] + (1 - decay) * square
    return variances.T


def fit_ewma(pnl: Floats, decay: float) -> Scaled:
    """The normal distribution with a mean of zero and the next day's EWMA variance."""
    deviation = math.sqrt(ewma_variances(pnl, decay)[-1])
    return Scaled(pnl, 0.0, deviation, fit={"decay": decay, "sigma": deviation})


@dataclass(frozen=True, eq=False)
class Garch:
    """A fitted GARCH model."""

    distribution: Scaled
    """The forecast for the next day."""
    standardised: Floats
    """Each day's residual over its conditional deviation."""


def _reported_name(arch_name: str) -> str:
    """A further lag, such as `alpha[2]`, is reported as `alpha_2`."""
    return REPORTED_NAMES.get(arch_name, arch_name.replace("[", "_").rstrip("]"))


def fit_garch(pnl: Floats, p: int = 1, q: int = 1, errors: str = "normal") -> Garch:
    """Fits GARCH(p, q) with a constant mean and normal or Student errors, to P&L in the shape (days,).

    The variance is omega + the sum of alpha_i e(t-i)^2 over `p` lags + the sum of beta_j variance(t-j) over `q` lags.
    The recursion starts at the sample variance. Over several days, the daily forecasts of variance are summed.
    """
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
        daily_forecasts = result.forecast(horizon=days).variance.to_numpy()[-1]
        return float(daily_forecasts.sum()) * scale**2

    fit = {_reported_name(str(name)): float(value) for name, value in result.params.items()}
    fit["mu"] *= scale
    fit["omega"] *= scale**2
    fit["sigma"] = math.sqrt(variance_over(1))
    shape = student(fit["df"]) if errors == "student" else NORMAL
    distribution = Scaled(pnl, fit["mu"], fit["sigma"], shape, variance_over, fit=fit)
    return Garch(distribution, np.asarray(result.std_resid))
