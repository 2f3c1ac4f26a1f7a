"""Options and futures on a price."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, summed_by_owner
from capital.engine.pricing.formulas.american import american
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.market import Market
from capital.engine.pricing.underlyings import Underlyings
from capital.engine.pricing.volatilities import Volatilities


@dataclass(frozen=True, eq=False)
class Options(Claims):
    underlyings: Underlyings
    volatilities: Volatilities
    curve: Curve
    times: Floats
    strikes: Floats
    quantities: Floats
    sign: int
    is_american: bool

    def factors(self) -> Ints:
        return np.unique(np.concatenate([self.curve.factors, self.underlyings.factors(), self.volatilities.factors()]))

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        yield self.underlyings.risk_class, self.volatilities.factors()

    def netted(self, owner: Ints, owners: int) -> Valuer:
        log_discount, root_times = self.curve.log_discount(self.times), np.sqrt(self.times)[:, None]

        def value(market: Market) -> Floats:
            self.underlyings.require_positive(market)
            rates, volatility = market.pillars(self.curve), self.volatilities.in_market(market)
            spot_and_income = self.underlyings.in_market(market)

            def price(block: slice) -> Floats:
                (spot, log_income), strike = spot_and_income(block), self.strikes[block, None]
                deviation = volatility(block, lambda: strike / spot) * root_times[block]
                log_rate = log_discount[block] @ rates
                if self.is_american:
                    return american(
                        self.sign,
                        spot,
                        strike,
                        -log_rate,
                        np.asarray(0.0 if log_income is None else -log_income),
                        deviation,
                    )
                asset = spot if log_income is None else spot * np.exp(log_income)
                return black_scholes(self.sign, asset, strike * np.exp(log_rate), deviation)

            return summed_by_owner(owner, owners, self.quantities, market.states, price)

        return value


@dataclass(frozen=True, eq=False)
class FuturesPrices(Claims):
    """A quantity times a futures price. It is not discounted, since gains are settled daily."""

    underlyings: Underlyings
    quantities: Floats

    def factors(self) -> Ints:
        return self.underlyings.factors()

    def netted(self, owner: Ints, owners: int) -> Valuer:
        def value(market: Market) -> Floats:
            prices = self.underlyings.in_market(market)
            return summed_by_owner(owner, owners, self.quantities, market.states, lambda block: prices(block)[0])

        return value
