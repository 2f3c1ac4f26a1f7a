"""BEKK(1,1) of Engle and Kroner (1995): H(t) = C'C + A' H(t-1) A + B' e e' B."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import FitError

DIFFERENCE_STEP = 1e-6
# The cost of parameters that give no valid covariance.
IMPOSSIBLE = 1e6
# The search starts from these multiples of the identity matrix.
START_MEMORY = 0.92
START_REACTION = 0.25


@dataclass(frozen=True, eq=False)
class Bekk:
    """A fitted model. Each matrix has the shape (series, series)."""

    memory: Floats
    """The matrix A, which carries the last covariance forward."""
    reaction: Floats
    """The matrix B, which brings in the last shock."""
    forecast: Floats
    """The covariance H for the day after the sample."""


def _covariances(candidates: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """Runs the recursion for several candidates, each of them a row with the entries of A and then B.

    It gives H in the shape (days + 1, candidates, series, series), and each candidate's C'C. That is set so that
    the mean of H is the sample covariance, which is also the first day's H.
    """
    days, series = shocks.shape
    matrices = candidates.reshape(-1, 2, series, series)
    memory = matrices[:, 0]
    reaction = matrices[:, 1]
    sample = shocks.T @ shocks / days
    constant = sample - memory.mT @ sample @ memory - reaction.mT @ sample @ reaction

    news = np.einsum("ti,cij->tcj", shocks, reaction)  # e'B, for each day and candidate.
    first_day = np.broadcast_to(sample, (1, *constant.shape))
    later_days = constant + news[..., None] * news[..., None, :]
    covariances = np.concatenate([first_day, later_days])
    for day in range(days):
        covariances[day + 1] += memory.mT @ covariances[day] @ memory
    return covariances, constant


def _cost_and_gradient(parameters: Floats, shocks: Floats) -> tuple[float, Floats]:
    """The mean of ln det H + e' H^-1 e, which falls as the normal likelihood rises, and its gradient.

    All the finite differences run through the recursion together, which is what makes the fit quick.
    """
    count = len(parameters)
    candidates = parameters + DIFFERENCE_STEP * np.vstack([np.zeros(count), np.eye(count)])
    with np.errstate(all="ignore"):
        covariances, constants = _covariances(candidates, shocks)
    if not np.isfinite(covariances).all() or np.linalg.eigvalsh(constants).min() <= 0:
        return IMPOSSIBLE, np.zeros(count)

    in_sample = covariances[:-1]
    shock_columns = np.broadcast_to(shocks[:, None, :, None], (*in_sample.shape[:-1], 1))
    distances = (shock_columns * np.linalg.solve(in_sample, shock_columns)).sum(axis=(2, 3))
    costs = (np.linalg.slogdet(in_sample).logabsdet + distances).mean(axis=0)
    return float(costs[0]), (costs[1:] - costs[0]) / DIFFERENCE_STEP


def fit_bekk(shocks: Floats) -> Bekk:
    """Fits the model by maximum likelihood to days x series of shocks, with means of zero and variances near one."""
    from scipy.optimize import minimize  # Slow to import.

    series = shocks.shape[1]
    identity = np.eye(series).ravel()
    start = np.concatenate([START_MEMORY * identity, START_REACTION * identity])
    # SLSQP backs away from the wall of impossible parameters, where L-BFGS stops.
    best = minimize(_cost_and_gradient, start, (shocks,), "SLSQP", jac=True, options={"maxiter": 300, "ftol": 1e-7})
    if not best.success or best.fun >= IMPOSSIBLE:
        raise FitError("the BEKK likelihood did not converge")
    memory, reaction = best.x.reshape(2, series, series)
    covariances, _ = _covariances(best.x[None], shocks)
    return Bekk(memory, reaction, forecast=covariances[-1, 0])
