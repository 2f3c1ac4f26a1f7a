"""Maximum likelihood, for the few parameters that these methods have."""

from collections.abc import Callable, Sequence

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.methods.distributions import FitError

# The cost of parameters under which the sample could not have happened.
IMPOSSIBLE = 1e300
SEARCH_OPTIONS = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 4000, "maxfev": 4000}


def most_likely(
    log_likelihood: Callable[..., Floats | float], start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> list[float]:
    """The parameters within the bounds at which the likelihood is highest, by Nelder and Mead's search.

    `log_likelihood` takes the parameters, and may give one figure for each observation.
    """
    from scipy.optimize import minimize  # Slow to import, and the historical method does without it.

    def cost(parameters: Floats) -> float:
        with np.errstate(all="ignore"):
            total = -float(np.sum(log_likelihood(*parameters)))
        return total if np.isfinite(total) else IMPOSSIBLE

    best = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=SEARCH_OPTIONS)
    if not best.success or best.fun >= IMPOSSIBLE:
        raise FitError("the likelihood has no maximum that could be found")
    return best.x.tolist()
