"""Where options get their volatility: one factor each, or a surface."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Surface, interpolation_weights
from capital.engine.pricing.claims.base import UnpriceableError, require_positive
from capital.engine.pricing.market import Market
from capital.engine.pricing.terms import Terms

VolatilityLookup = Callable[[slice, Callable[[], Floats]], Floats]
"""Gives the volatilities of a block of options. It calls for their moneyness only if it needs it."""

# No market has had a normal volatility of 500 bp a year, and few lognormal ones are that low.
HIGHEST_NORMAL_VOLATILITY = 0.05
HIGHEST_STRIKE_OVER_SPOT = 10


@dataclass(frozen=True, eq=False)
class Volatilities:
    """The volatility of each of a number of options."""

    places: Ints
    """Each option's factor, or a surface's moneyness x expiry grid of factors."""
    is_normal: bool
    moneyness: Floats | None = None
    """The surface's nodes of moneyness."""
    expiry_weights: Floats | None = None
    """The options x expiries weights that interpolate the surface in time."""

    def factors(self) -> Ints:
        """The volatility factors in use."""
        return np.unique(self.places)

    def in_market(self, market: Market) -> VolatilityLookup:
        """Checks the volatilities in this market, and prepares to look them up."""
        require_positive(market, self.places)
        # Only the day's own levels are checked, since a scenario may go far.
        if self.is_normal and market.states == 1:
            self._require_normal(market)
        if self.moneyness is None or self.expiry_weights is None:
            return lambda block, _: market.levels[self.places[block]]
        return _on_surface(market.levels[self.places], self.moneyness, self.expiry_weights)

    def _require_normal(self, market: Market) -> None:
        is_too_high = market.levels[self.places] > HIGHEST_NORMAL_VOLATILITY
        if not is_too_high.any():
            return
        first = int(is_too_high.argmax())
        name = market.factors.names[self.places.flat[first]]
        reason = f"{name} is above 500 bp, so it is no normal volatility. Check its unit; a lognormal one will not do"
        claim = first if self.places.ndim == 1 else 0
        raise UnpriceableError(claim, 0, reason)


def _on_surface(grid: Floats, nodes: Floats, expiry_weights: Floats) -> VolatilityLookup:
    """Interpolates a moneyness x expiry x states grid linearly in moneyness, and holds it flat beyond its nodes."""
    slopes = np.diff(grid, axis=0) / np.diff(nodes)[:, None, None]

    def look_up(block: slice, moneyness_of_block: Callable[[], Floats]) -> Floats:
        weights = expiry_weights[block]
        moneyness = moneyness_of_block()
        volatility = weights @ grid[0]
        for low, high, slope in zip(nodes[:-1], nodes[1:], slopes, strict=True):
            volatility += (weights @ slope) * (moneyness.clip(low, high) - low)
        return volatility

    return look_up


def by_surface(terms: Terms) -> Iterator[tuple[Surface | None, Terms]]:
    """Groups options by their surface. All those with a single volatility factor come together, under None."""
    surfaces = terms.factors.surfaces
    if surfaces:
        stated = terms["volatility"]
        surface_names = np.where(np.isin(stated, list(surfaces)), stated, "")
    else:
        surface_names = np.full(len(terms), "")
    for name, options in terms.split_by(surface_names):
        yield surfaces.get(name), options


def volatilities_of(terms: Terms, surface: Surface | None, times: Floats, *, is_normal: bool) -> Volatilities:
    """The volatilities of one of the groups of `by_surface`, for options that expire at `times`."""
    if surface is None:
        return Volatilities(terms.factor("volatility", ("volatility",)), is_normal)
    if len(surface.moneyness) > 1:
        is_ratio = surface.moneyness[0] > 0 and surface.moneyness[-1] <= HIGHEST_STRIKE_OVER_SPOT
        problem = "is a surface whose moneyness must be"
        if is_normal and is_ratio:
            terms.refuse_all(f"{problem} the strike less the forward rate in bp, such as -50.", "volatility")
        if not is_normal and not is_ratio:
            terms.refuse_all(f"{problem} strike over spot, such as 0.9.", "volatility")
    return Volatilities(surface.factors, is_normal, surface.moneyness, interpolation_weights(surface.years, times))
