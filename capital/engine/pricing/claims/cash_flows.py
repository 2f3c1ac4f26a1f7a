"""Known amounts on future dates, netted by date before they are discounted."""

from dataclasses import dataclass

import numpy as np

from capital.engine.arrays import Floats, Ints, blocks
from capital.engine.factors import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, net
from capital.engine.pricing.market import DAYS_IN_YEAR, Market


@dataclass(frozen=True, eq=False)
class CashFlows(Claims):
    curve: Curve
    days_ahead: Ints
    amounts: Floats

    def factors(self) -> Ints:
        return self.curve.factors

    def netted(self, owner: Ints, owners: int) -> Valuer:
        payment_days, column = np.unique(self.days_ahead, return_inverse=True)
        amounts = net(owner, owners, column, len(payment_days), self.amounts)
        times = payment_days / DAYS_IN_YEAR
        log_discount = -times[:, None] * self.curve.weights(times)

        def value(market: Market) -> Floats:
            rates = market.levels[self.curve.factors]
            total = np.zeros((owners, market.states))
            for block in blocks(len(times), market.states):
                total += amounts[:, block] @ np.exp(log_discount[block] @ rates)
            return total

        return value
