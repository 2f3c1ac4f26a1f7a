"""BEKK(1,1) of Engle and Kroner (1995): H(t) = C'C + A' H(t-1) A + B' e e' B."""

from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import FitError

STEP = 1e-6
IMPOSSIBLE = 1e6


@dataclass(frozen=True, eq=False)
class Bekk:
    memory: Floats
    """A."""
    reaction: Floats
    """B."""
    forecast: Floats


def _covariances(candidates: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """Days + 1 x candidates x k x k, and each candidate's C'C, which is set so that H's mean is the sample's."""
    size = shocks.shape[1]
    memory, reaction = candidates.reshape(-1, 2, size, size).swapaxes(0, 1)
    sample = shocks.T @ shocks / len(shocks)
    constant = sample - memory.mT @ sample @ memory - reaction.mT @ sample @ reaction
    news = np.einsum("ti,cij->tcj", shocks, reaction)
    covariances = np.concatenate(
        [np.broadcast_to(sample, (1, *constant.shape)), constant + news[..., None] * news[..., None, :]]
    )
    for day in range(len(shocks)):
        covariances[day + 1] += memory.mT @ covariances[day] @ memory
    return covariances, constant


def _cost_and_gradient(parameters: Floats, shocks: Floats) -> tuple[float, Floats]:
    """All the finite differences run through the recursion together, which is what makes the fit quick."""
    candidates = parameters + STEP * np.vstack([np.zeros(len(parameters)), np.eye(len(parameters))])
    with np.errstate(all="ignore"):
        covariances, constants = _covariances(candidates, shocks)
    if not np.isfinite(covariances).all() or np.linalg.eigvalsh(constants).min() <= 0:
        return IMPOSSIBLE, np.zeros(len(parameters))
    daily = np.broadcast_to(shocks[:, None, :, None], (*covariances[:-1].shape[:-1], 1))
    distances = (daily * np.linalg.solve(covariances[:-1], daily)).sum(axis=(2, 3))
    costs = (np.linalg.slogdet(covariances[:-1])[1] + distances).mean(axis=0)
    return float(costs[0]), (costs[1:] - costs[0]) / STEP


def fit_bekk(shocks: Floats) -> Bekk:
    """`shocks` is days x series, with means of zero and variances near one."""
    from scipy.optimize import minimize

    identity = np.eye(shocks.shape[1]).ravel()
    start = np.concatenate([0.92 * identity, 0.25 * identity])
    # SLSQP backs away from the wall of impossible parameters, where L-BFGS stops.
    found = minimize(_cost_and_gradient, start, (shocks,), "SLSQP", jac=True, options={"maxiter": 300, "ftol": 1e-7})
    if not found.success or found.fun >= IMPOSSIBLE:
        raise FitError("the BEKK likelihood did not converge")
    memory, reaction = found.x.reshape(2, shocks.shape[1], -1)
    return Bekk(memory, reaction, _covariances(found.x[None], shocks)[0][-1, 0])
