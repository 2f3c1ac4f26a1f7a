"""Options and futures on a price."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, require_positive, summed_by_owner
from capital.engine.pricing.formulas.american import american
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.market import Market
from capital.engine.pricing.underlyings import Underlyings
from capital.engine.pricing.volatilities import Volatilities


@dataclass(frozen=True, eq=False)
class Options(Claims):
    """Calls or puts under lognormal volatility, all European or all American."""

    underlyings: Underlyings
    volatilities: Volatilities
    curve: Curve
    times: Floats
    """The years to expiry."""
    strikes: Floats
    quantities: Floats
    sign: int
    """1 for calls and -1 for puts."""
    is_american: bool

    def factors(self) -> Ints:
        return np.unique(np.concatenate([self.curve.factors, self.underlyings.factors(), self.volatilities.factors()]))

    def volatilities_by_class(self) -> Iterator[tuple[str, Ints]]:
        yield self.underlyings.risk_class, self.volatilities.factors()

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        discount_weights = self.curve.log_discount(self.times)
        root_times = np.sqrt(self.times)[:, None]
        income_of = self.underlyings.log_income

        def value(market: Market) -> Floats:
            require_positive(market, self.underlyings.price_factors)
            rates = market.pillars(self.curve)
            volatility_of = self.volatilities.in_market(market)

            def price(block: slice) -> Floats:
                spot = self.underlyings.price(market, block)
                strike = self.strikes[block, None]
                log_income = None if income_of is None else income_of(market, block)
                deviation = volatility_of(block, lambda: strike / spot) * root_times[block]
                return self._unit_prices(spot, strike, discount_weights[block] @ rates, log_income, deviation)

            return summed_by_owner(owner, owner_count, self.quantities, market.states, price)

        return value

    def _unit_prices(
        self, spot: Floats, strike: Floats, log_discount: Floats, log_income: Floats | None, deviation: Floats
    ) -> Floats:
        if self.is_american:
            income = np.asarray(0.0) if log_income is None else -log_income
            return american(self.sign, spot, strike, -log_discount, income, deviation)
        asset = spot if log_income is None else spot * np.exp(log_income)
        return black_scholes(self.sign, asset, strike * np.exp(log_discount), deviation)


@dataclass(frozen=True, eq=False)
class FuturesPrices(Claims):
    """Quantities times futures prices. They are not discounted, since gains are settled daily."""

    underlyings: Underlyings
    quantities: Floats

    def factors(self) -> Ints:
        return self.underlyings.factors()

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        def value(market: Market) -> Floats:
            price = partial(self.underlyings.price, market)
            return summed_by_owner(owner, owner_count, self.quantities, market.states, price)

        return value
