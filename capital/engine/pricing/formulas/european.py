"""European options."""

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.pricing.formulas.normal import normal_cdf, normal_density


def black_scholes(sign: int, asset: Floats, strike: Floats, deviation: Floats) -> Floats:
    """The value under lognormal volatility. `asset` and `strike` are today's values of receiving each at expiry."""
    d1 = np.log(asset / strike) / deviation + deviation / 2
    d2 = d1 - deviation
    return sign * (asset * normal_cdf(sign * d1) - strike * normal_cdf(sign * d2))


def bachelier(sign: int, forward_less_strike: Floats, deviation: Floats) -> Floats:
    """The undiscounted value under normal volatility, which allows any sign of rate and strike."""
    d = sign * forward_less_strike / deviation
    return deviation * (d * normal_cdf(d) + normal_density(d))
