"""European calls and puts by the Black-Scholes formula."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from capital.engine.arrays import Floats, Ints, blocks
from capital.engine.factors import Curve, FactorSet
from capital.engine.pricing.claims.base import Claims, UnpriceableError, Valuer
from capital.engine.pricing.market import Market
from capital.engine.scenarios.risk_classes import CLASS_OF_KIND


@dataclass(frozen=True, eq=False)
class EuropeanOptions(Claims):
    curve: Curve
    underlyings: Ints
    volatilities: Ints
    times: Floats
    strikes: Floats
    quantities: Floats
    sign: int
    """1 for calls and -1 for puts."""

    def factors(self) -> Ints:
        return np.unique(np.concatenate([self.curve.factors, self.underlyings, self.volatilities]))

    def volatilities_by_class(self, factors: FactorSet) -> Iterator[tuple[str, Ints]]:
        for kind, risk_class in CLASS_OF_KIND.items():
            yield risk_class, self.volatilities[(factors.kinds == kind)[self.underlyings]]

    def _require_positive(self, market: Market, factors: Ints) -> None:
        not_positive = np.any(market.levels <= 0, axis=1)[factors]
        if not_positive.any():
            factor = factors[not_positive.argmax()]
            state = int(market.levels[factor].argmin())
            reason = (
                f"{market.factors.names[factor]} is {market.levels[factor, state]:g}, and Black-Scholes needs "
                "it positive. Correct its quotes, or set its shock to relative"
            )
            raise UnpriceableError(int(self.rows[not_positive.argmax()]), state, reason)

    def netted(self, owner: Ints, owners: int) -> Valuer:
        log_discount = -self.times[:, None] * self.curve.weights(self.times)

        def value(market: Market) -> Floats:
            self._require_positive(market, self.underlyings)
            self._require_positive(market, self.volatilities)
            rates = market.levels[self.curve.factors]
            total = np.zeros((owners, market.states))
            for block in blocks(len(self.times), market.states):
                spot = market.levels[self.underlyings[block]]
                strike_today = self.strikes[block, None] * np.exp(log_discount[block] @ rates)
                deviation = market.levels[self.volatilities[block]] * np.sqrt(self.times[block, None])
                d1 = np.log(spot / strike_today) / deviation + deviation / 2
                price = spot * ndtr(self.sign * d1) - strike_today * ndtr(self.sign * (d1 - deviation))
                np.add.at(total, owner[block], self.sign * self.quantities[block, None] * price)
            return total

        return value
