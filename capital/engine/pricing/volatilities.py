"""Where options get their volatility: one factor each, or a surface."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Surface, interpolation_weights
from capital.engine.pricing.claims.base import UnpriceableError, require_positive
from capital.engine.pricing.market import Market
from capital.engine.pricing.terms import Terms

Lookup = Callable[[slice, Callable[[], Floats]], Floats]
"""The volatilities of a block of options. It asks for their moneyness only if it needs it."""

# No market has had a normal volatility of 500 bp a year, and few lognormal ones are that low.
HIGHEST_NORMAL_VOLATILITY = 0.05
HIGHEST_STRIKE_OVER_SPOT = 10


@dataclass(frozen=True, eq=False)
class Volatilities:
    places: Ints
    """Each option's factor, or a surface's grid of them."""
    is_normal: bool
    moneyness: Floats | None = None
    expiry_weights: Floats | None = None

    def factors(self) -> Ints:
        return np.unique(self.places)

    def _require_sane(self, market: Market) -> None:
        require_positive(market, self.places)
        # Only at the day's own levels: a scenario may go far.
        if (
            self.is_normal
            and market.states == 1
            and (too_high := market.levels[self.places] > HIGHEST_NORMAL_VOLATILITY).any()
        ):
            name = market.factors.names[self.places.flat[too_high.argmax()]]
            reason = (
                f"{name} is above 500 bp, so it is no normal volatility. Check its unit; a lognormal one will not do"
            )
            raise UnpriceableError(int(too_high.argmax()) if self.places.ndim == 1 else 0, 0, reason)

    def in_market(self, market: Market) -> Lookup:
        self._require_sane(market)
        nodes, weights = self.moneyness, self.expiry_weights
        if nodes is None or weights is None:
            return lambda block, _: market.levels[self.places[block]]
        grid = market.levels[self.places]
        slopes = np.diff(grid, axis=0) / np.diff(nodes)[:, None, None]

        def on_surface(block: slice, moneyness_of_block: Callable[[], Floats]) -> Floats:
            volatility, moneyness = weights[block] @ grid[0], moneyness_of_block()
            for low, high, slope in zip(nodes[:-1], nodes[1:], slopes, strict=True):
                volatility += (weights[block] @ slope) * (moneyness.clip(low, high) - low)
            return volatility

        return on_surface


def by_surface(terms: Terms) -> Iterator[tuple[Surface | None, Terms]]:
    """Options on one surface together, and all those with a single volatility factor together."""
    surfaces, names = terms.factors.surfaces, terms["volatility"]
    keys = np.where(np.isin(names, list(surfaces)), names, "") if surfaces else np.full(len(names), "")
    return ((surfaces.get(name), options) for name, options in terms.split_by(keys))


def volatilities_of(terms: Terms, surface: Surface | None, times: Floats, *, is_normal: bool) -> Volatilities:
    if surface is None:
        return Volatilities(terms.factor("volatility", ("volatility",)), is_normal)
    is_ratio = surface.moneyness[0] > 0 and surface.moneyness[-1] <= HIGHEST_STRIKE_OVER_SPOT
    if len(surface.moneyness) > 1 and is_ratio == is_normal:
        meaning = (
            "the strike less the forward rate in bp, such as -50" if is_normal else "strike over spot, such as 0.9"
        )
        terms.refuse_all(f"is a surface whose moneyness must be {meaning}.", "volatility")
    return Volatilities(surface.factors, is_normal, surface.moneyness, interpolation_weights(surface.years, times))
