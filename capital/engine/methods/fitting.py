"""Maximum likelihood, for the few parameters that these methods have."""

from collections.abc import Callable, Sequence

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import FitError


def most_likely(
    log_likelihood: Callable[..., Floats | float], start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> list[float]:
    """`log_likelihood` takes the parameters, and may give one figure for each observation."""
    from scipy.optimize import minimize  # Slow to import, and the historical method does without it.

    def cost(parameters: Floats) -> float:
        with np.errstate(all="ignore"):
            total = -float(np.sum(log_likelihood(*parameters)))
        return total if np.isfinite(total) else 1e300

    options = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 4000, "maxfev": 4000}
    found = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    if not found.success or found.fun >= 1e300:
        raise FitError("the likelihood has no maximum that could be found")
    return found.x.tolist()
