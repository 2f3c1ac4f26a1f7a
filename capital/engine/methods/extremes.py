"""Extreme-value methods: block maxima (GEV), and losses over a threshold (generalised Pareto).

`boxcox(x, xi)` is (x^xi - 1) / xi, and ln x at xi = 0, so that one formula serves every shape xi.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox

from capital.engine.core.arrays import Floats
from capital.engine.measures.empirical import tail_probability
from capital.engine.methods.distributions import Distribution, Empirical, FitError
from capital.engine.methods.fitting import most_likely

FEWEST_EXTREMES = 10
USUAL_TAIL_SHARE = 0.1
# Below -1 the likelihood has no maximum.
LOWEST_XI = -0.99
HIGHEST_XI = 5.0
XI_BOUNDS = {
    "fitted": (LOWEST_XI, HIGHEST_XI),
    "gumbel": (0.0, 0.0),
    "frechet": (1e-6, HIGHEST_XI),
    "weibull": (LOWEST_XI, -1e-6),
}
START_XI = {"fitted": 0.02, "gumbel": 0.0, "frechet": 0.02, "weibull": -0.02}
# The Gumbel distribution with mean 0 and variance 1, from which the fit to standardised maxima starts.
START_LOCATION = -0.45
START_SCALE = 0.78
# A fit to standardised losses that ends beyond either of these has collapsed on a spike.
SPIKE_SCALE = 1e-4
SPIKE_XI = HIGHEST_XI - 1e-3


def _reduced_variate(scores: Floats, xi: float) -> Floats:
    """ln(1 + xi x) / xi, which is x at xi = 0, and NaN outside the distribution's support."""
    if xi == 0:
        return scores
    return np.log1p(xi * scores) / xi


def _require_spread(scale: float, xi: float) -> None:
    """Where losses tie, the likelihood grows without end on a spike at their value."""
    if scale < SPIKE_SCALE or xi > SPIKE_XI:
        raise FitError("too many of its large losses are alike")


def _gev_quantile(location: float, scale: float, xi: float, y: float) -> float:
    """The loss at which the GEV distribution function is exp(-y)."""
    return location + scale * float(boxcox(1 / y, xi))


def gev_var(location: float, scale: float, xi: float, block: int, confidence: float) -> float:
    """VaR = m - (s / xi)(1 - y^-xi), with y = -n ln c, for maxima of n days with location m and scale s."""
    return _gev_quantile(location, scale, xi, -block * math.log(confidence))


@dataclass(eq=False)
class BlockMaxima(Distribution):
    """The GEV distribution of the worst loss in each `block` days. ES is the mean VaR over the tail."""

    block: int

    def one_period(self, confidence: float) -> tuple[float, float]:
        from scipy.integrate import quad  # Slow to import.

        location = self.fit["location"]
        scale = self.fit["scale"]
        xi = self.fit["xi"]
        tail = float(tail_probability(confidence))
        var = gev_var(location, scale, xi, self.block, confidence)
        if xi >= 1:
            return var, math.inf

        def var_within_tail(share_of_tail: float) -> float:
            return _gev_quantile(location, scale, xi, -self.block * math.log1p(-tail * share_of_tail))

        es, _ = quad(var_within_tail, 0, 1, limit=200)
        return var, es


def fit_block_maxima(pnl: Floats, block: int, family: str) -> BlockMaxima:
    """Fits the GEV by maximum likelihood, with xi within the family's bounds. The blocks end with the last day."""
    left_over = len(pnl) % block
    maxima = -pnl[left_over:].reshape(-1, block).min(axis=1)
    if len(maxima) < FEWEST_EXTREMES or np.ptp(maxima) == 0:
        raise FitError(f"it needs at least {FEWEST_EXTREMES} blocks of {block} days with different worst losses")
    mean = float(maxima.mean())
    deviation = float(maxima.std())
    standardised = (maxima - mean) / deviation

    def log_likelihood(location: float, scale: float, xi: float) -> Floats:
        reduced = _reduced_variate((standardised - location) / scale, xi)
        return -math.log(scale) - (1 + xi) * reduced - np.exp(-reduced)

    location, scale, xi = most_likely(
        log_likelihood,
        start=[START_LOCATION, START_SCALE, START_XI[family]],
        bounds=[(-10.0, 10.0), (1e-6, 100.0), XI_BOUNDS[family]],
    )
    _require_spread(scale, xi)
    fit = {"location": mean + deviation * location, "scale": deviation * scale, "xi": xi, "blocks": len(maxima)}
    return BlockMaxima(pnl, block, fit=fit)


@dataclass(eq=False)
class PeaksOverThreshold(Distribution):
    """The generalised Pareto distribution, with scale s, of the k of n losses that exceed the threshold u.

    VaR = u + (s / xi)((n a / k)^-xi - 1). ES = (VaR + s - xi u) / (1 - xi), and is infinite for xi >= 1.
    """

    def one_period(self, confidence: float) -> tuple[float, float]:
        threshold = self.fit["threshold"]
        scale = self.fit["scale"]
        xi = self.fit["xi"]
        # This is k / (n a): the share of the tail that lies over the threshold, or 1 and more if all of it does.
        fitted_share = self.fit["exceedances"] / (len(self.pnl) * float(tail_probability(confidence)))
        var = threshold + scale * float(boxcox(max(fitted_share, 1), xi))
        es = (var + scale - xi * threshold) / (1 - xi) if xi < 1 else math.inf
        if fitted_share >= 1:
            return var, es

        # The fit says nothing below its threshold. There the losses count as they were observed, and over it the
        # fitted mean takes the place of the observed one.
        observed_var, observed_es = Empirical(self.pnl, "loss_cdf").one_period(confidence)
        observed_mean = -float(self.pnl[-self.pnl > threshold].mean())
        return observed_var, observed_es + fitted_share * (es - observed_mean)


def fit_peaks(pnl: Floats, threshold: float, widest_tail: float) -> PeaksOverThreshold:
    """Fits the generalised Pareto by maximum likelihood. A share `widest_tail` of losses must exceed the threshold."""
    losses = -pnl
    excesses = losses[losses > threshold] - threshold
    if len(excesses) < max(FEWEST_EXTREMES, widest_tail * len(pnl)):
        raise FitError(f"only {len(excesses)} losses exceed the threshold of {threshold:,.6g}, which is too few")
    mean_excess = float(excesses.mean())
    standardised = excesses / mean_excess

    def log_likelihood(scale: float, xi: float) -> Floats:
        return -math.log(scale) - (1 + xi) * _reduced_variate(standardised / scale, xi)

    scale, xi = most_likely(log_likelihood, start=[1.0, 0.1], bounds=[(1e-9, 100.0), XI_BOUNDS["fitted"]])
    _require_spread(scale, xi)
    fit = {"threshold": threshold, "xi": xi, "scale": mean_excess * scale, "exceedances": len(excesses)}
    return PeaksOverThreshold(pnl, fit=fit)
