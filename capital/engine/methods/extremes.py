"""Extreme-value methods: block maxima (GEV), and losses over a threshold (generalised Pareto)."""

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
XI_BOUNDS = {"fitted": (-0.99, 5.0), "gumbel": (0.0, 0.0), "frechet": (1e-6, 5.0), "weibull": (-0.99, -1e-6)}


def _reduced(scores: Floats, xi: float) -> Floats:
    """ln(1 + xi x) / xi, which is x at xi = 0, and NaN outside the distribution's support."""
    return np.log1p(xi * scores) / xi if xi else scores


def _require_spread(scale: float, xi: float) -> None:
    """Where losses tie, the likelihood grows without end on a spike at their value."""
    if scale < 1e-4 or xi > XI_BOUNDS["fitted"][1] - 1e-3:
        raise FitError("too many of its large losses are alike")


def gev_var(location: float, scale: float, xi: float, block: int, confidence: float) -> float:
    return location + scale * float(boxcox(1 / (-block * math.log(confidence)), xi))


@dataclass(eq=False)
class BlockMaxima(Distribution):
    block: int

    def one_period(self, confidence: float) -> tuple[float, float]:
        from scipy.integrate import quad

        (location, scale, xi), tail = (
            (self.fit[n] for n in ("location", "scale", "xi")),
            float(tail_probability(confidence)),
        )

        def var_at(share_of_tail: float) -> float:
            return location + scale * float(boxcox(1 / (-self.block * math.log1p(-tail * share_of_tail)), xi))

        # ES is the mean VaR over the tail.
        return gev_var(location, scale, xi, self.block, confidence), quad(var_at, 0, 1, limit=200)[
            0
        ] if xi < 1 else math.inf


def fit_block_maxima(pnl: Floats, block: int, family: str) -> BlockMaxima:
    """The blocks end with the last day."""
    maxima = -pnl[len(pnl) % block :].reshape(-1, block).min(axis=1)
    if len(maxima) < FEWEST_EXTREMES or not np.ptp(maxima):
        raise FitError(f"it needs at least {FEWEST_EXTREMES} blocks of {block} days with different worst losses")
    centre, unit = float(maxima.mean()), float(maxima.std())

    def log_likelihood(location: float, scale: float, xi: float) -> Floats:
        reduced = _reduced(((maxima - centre) / unit - location) / scale, xi)
        return -math.log(scale) - (1 + xi) * reduced - np.exp(-reduced)

    bounds = [(-10.0, 10.0), (1e-6, 100.0), XI_BOUNDS[family]]
    location, scale, xi = most_likely(
        log_likelihood, [-0.45, 0.78, float(np.clip(0.02, *bounds[2])) if family != "weibull" else -0.02], bounds
    )
    _require_spread(scale, xi)
    return BlockMaxima(
        pnl, block, fit={"location": centre + unit * location, "scale": unit * scale, "xi": xi, "blocks": len(maxima)}
    )


@dataclass(eq=False)
class PeaksOverThreshold(Distribution):
    def one_period(self, confidence: float) -> tuple[float, float]:
        threshold, xi, scale = (self.fit[name] for name in ("threshold", "xi", "scale"))
        rarity = self.fit["exceedances"] / (len(self.pnl) * float(tail_probability(confidence)))
        var = threshold + scale * float(boxcox(max(rarity, 1), xi))
        es = (var + scale - xi * threshold) / (1 - xi) if xi < 1 else math.inf
        if rarity >= 1:
            return var, es
        # The fit says nothing below its threshold. There the losses count as they were observed.
        observed_var, observed_es = Empirical(self.pnl, "loss_cdf").one_period(confidence)
        return observed_var, observed_es + rarity * (es + float(self.pnl[-self.pnl > threshold].mean()))


def fit_peaks(pnl: Floats, threshold: float, widest_tail: float) -> PeaksOverThreshold:
    excesses = -pnl[-pnl > threshold] - threshold
    if len(excesses) < max(FEWEST_EXTREMES, widest_tail * len(pnl)):
        raise FitError(f"only {len(excesses)} losses exceed the threshold of {threshold:,.6g}, which is too few")
    unit = float(excesses.mean())
    scale, xi = most_likely(
        lambda scale, xi: -math.log(scale) - (1 + xi) * _reduced(excesses / unit / scale, xi),
        [1.0, 0.1],
        [(1e-9, 100.0), XI_BOUNDS["fitted"]],
    )
    _require_spread(scale, xi)
    return PeaksOverThreshold(
        pnl, fit={"threshold": threshold, "xi": xi, "scale": unit * scale, "exceedances": len(excesses)}
    )
