"""Options on interest rates, under normal volatility."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, summed_by_owner
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.formulas.european import bachelier
from capital.engine.pricing.market import AN_INSTANT, DAYS_IN_YEAR, Market
from capital.engine.pricing.units import BASIS_POINTS_IN_ONE
from capital.engine.pricing.volatilities import Volatilities

Forwards = Callable[[slice], tuple[Floats, Floats]]
"""Gives a block of options' forward rates, and their annuities: today's value of one unit of rate."""


@dataclass(frozen=True, eq=False)
class RateOptions(Claims):
    """Options on a forward rate, each worth its annuity times Bachelier's formula."""

    volatilities: Volatilities
    times: Floats
    """The years to expiry."""
    strikes: Floats
    quantities: Floats
    sign: int
    """1 for options that gain when the rate rises, and -1 for those that gain when it falls."""

    @abstractmethod
    def forwards(self) -> Callable[[Market], Forwards]:
        """Prepares to work out the forward rates and annuities in any market."""

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        yield "debt_general", self.volatilities.factors()

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        forwards_in = self.forwards()
        root_times = np.sqrt(np.maximum(self.times, AN_INSTANT))[:, None]

        def value(market: Market) -> Floats:
            forwards_of = forwards_in(market)
            volatility_of = self.volatilities.in_market(market)

            def price(block: slice) -> Floats:
                forward, annuity = forwards_of(block)
                forward_less_strike = forward - self.strikes[block, None]
                volatility = volatility_of(block, lambda: -BASIS_POINTS_IN_ONE * forward_less_strike)
                return annuity * bachelier(self.sign, forward_less_strike, volatility * root_times[block])

            return summed_by_owner(owner, owner_count, self.quantities, market.states, price)

        return value


@dataclass(frozen=True, eq=False)
class Caplets(RateOptions):
    """The periods of caps or floors whose rates are not yet fixed. Starts and ends are in days ahead."""

    discount: Curve
    projection: Curve
    starts: Ints
    ends: Ints
    accruals: Floats

    def aged(self, days: int) -> "Caplets":
        return replace(self, times=self.times - days / DAYS_IN_YEAR, starts=self.starts - days, ends=self.ends - days)

    def factors(self) -> Ints:
        return np.unique(np.concatenate([self.discount.factors, self.projection.factors, self.volatilities.factors()]))

    def forwards(self) -> Callable[[Market], Forwards]:
        starts = self.starts / DAYS_IN_YEAR
        ends = self.ends / DAYS_IN_YEAR
        growth_weights = self.projection.log_discount(starts) - self.projection.log_discount(ends)
        discount_weights = self.discount.log_discount(ends)

        def of_block(market: Market, block: slice) -> tuple[Floats, Floats]:
            accruals = self.accruals[block, None]
            forward = np.expm1(growth_weights[block] @ market.pillars(self.projection)) / accruals
            annuity = accruals * np.exp(discount_weights[block] @ market.pillars(self.discount))
            return forward, annuity

        return lambda market: partial(of_block, market)


@dataclass(frozen=True, eq=False)
class Swaptions(RateOptions):
    """European options on swaps, few enough that the values of their legs fit in memory for every state."""

    annuities: Flows
    floating_legs: tuple[Flows, ...]

    def aged(self, days: int) -> "Swaptions":
        floating_legs = tuple(leg.aged(days) for leg in self.floating_legs)
        return replace(self, annuities=self.annuities.aged(days), floating_legs=floating_legs)

    def factors(self) -> Ints:
        of_legs = [leg.factors() for leg in self.floating_legs]
        return np.unique(np.concatenate([self.volatilities.factors(), *of_legs]))

    def forwards(self) -> Callable[[Market], Forwards]:
        value_annuities = self._by_swaption(self.annuities)
        floating_valuers = [self._by_swaption(leg) for leg in self.floating_legs]

        def in_market(market: Market) -> Forwards:
            annuity = value_annuities(market)
            swap_rate = np.sum([value(market) for value in floating_valuers], axis=0) / annuity
            return lambda block: (swap_rate[block], annuity[block])

        return in_market

    def _by_swaption(self, leg: Flows) -> Valuer:
        return leg.netted(np.searchsorted(self.rows, leg.rows), len(self.rows))
