"""Options on interest rates, under normal volatility."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, summed_by_owner
from capital.engine.pricing.claims.flows import Flows
from capital.engine.pricing.formulas.european import bachelier
from capital.engine.pricing.market import AN_INSTANT, DAYS_IN_YEAR, Market
from capital.engine.pricing.volatilities import Volatilities

BASIS_POINTS = 10_000

Forwards = Callable[[slice], tuple[Floats, Floats]]
"""For a block of options: the forward rates, and today's value of one unit of rate."""


@dataclass(frozen=True, eq=False)
class RateOptions(Claims):
    volatilities: Volatilities
    times: Floats
    strikes: Floats
    quantities: Floats
    sign: int

    @abstractmethod
    def forwards(self) -> Callable[[Market], Forwards]: ...

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        yield "debt_general", self.volatilities.factors()

    def netted(self, owner: Ints, owners: int) -> Valuer:
        forwards_in, root_times = self.forwards(), np.sqrt(np.maximum(self.times, AN_INSTANT))[:, None]

        def value(market: Market) -> Floats:
            forwards, volatility = forwards_in(market), self.volatilities.in_market(market)

            def price(block: slice) -> Floats:
                forward, annuity = forwards(block)
                gap = forward - self.strikes[block, None]
                return annuity * bachelier(
                    self.sign, gap, volatility(block, lambda: -BASIS_POINTS * gap) * root_times[block]
                )

            return summed_by_owner(owner, owners, self.quantities, market.states, price)

        return value


@dataclass(frozen=True, eq=False)
class Caplets(RateOptions):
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
        starts, ends = self.starts / DAYS_IN_YEAR, self.ends / DAYS_IN_YEAR
        log_growth = self.projection.log_discount(starts) - self.projection.log_discount(ends)
        log_discount, accruals = self.discount.log_discount(ends), self.accruals[:, None]
        return lambda market: (
            lambda block: (
                np.expm1(log_growth[block] @ market.pillars(self.projection)) / accruals[block],
                accruals[block] * np.exp(log_discount[block] @ market.pillars(self.discount)),
            )
        )


@dataclass(frozen=True, eq=False)
class Swaptions(RateOptions):
    """Few enough at a time that their legs' values fit in memory for every state."""

    annuities: Flows
    floating_legs: tuple[Flows, ...]

    def aged(self, days: int) -> "Swaptions":
        return replace(
            self, annuities=self.annuities.aged(days), floating_legs=tuple(leg.aged(days) for leg in self.floating_legs)
        )

    def factors(self) -> Ints:
        return np.unique(np.concatenate([self.volatilities.factors(), *(leg.factors() for leg in self.floating_legs)]))

    def forwards(self) -> Callable[[Market], Forwards]:
        annuities, *floating = (
            leg.netted(np.searchsorted(self.rows, leg.rows), len(self.rows))
            for leg in (self.annuities, *self.floating_legs)
        )

        def in_market(market: Market) -> Forwards:
            annuity = annuities(market)
            rate = np.sum([leg(market) for leg in floating], axis=0) / annuity
            return lambda block: (rate[block], annuity[block])

        return in_market
