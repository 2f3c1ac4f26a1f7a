"""European options."""

import math

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.pricing.formulas.normal import normal_cdf


def black_scholes(sign: int, asset: Floats, strike: Floats, deviation: Floats) -> Floats:
    """From today's value of the asset and of the strike, both as of expiry, and volatility x root of time."""
    d1 = np.log(asset / strike) / deviation + deviation / 2
    return sign * (asset * normal_cdf(sign * d1) - strike * normal_cdf(sign * (d1 - deviation)))


def bachelier(sign: int, forward_less_strike: Floats, deviation: Floats) -> Floats:
    """The undiscounted value under normal volatility, which allows any sign of rate and strike."""
    d = sign * forward_less_strike / deviation
    return deviation * (d * normal_cdf(d) + np.exp(-d * d / 2) / math.sqrt(2 * math.pi))
