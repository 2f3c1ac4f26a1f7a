"""Amounts times products of discount factors. Bonds, swaps, forwards and credit default swaps are all sums of these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capital.engine.arrays import Floats, Ints, blocks, distinct
from capital.engine.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, net
from capital.engine.pricing.market import DAYS_IN_YEAR, Market

# Slicing a sparse matrix is slow, so it takes blocks this many times larger.
SPARSE_BLOCKS = 32


class Discount(NamedTuple):
    curve: Curve
    date: int
    """Which of a flow's dates it runs to."""
    power: int = 1


class Products:
    """The distinct products of discount factors among many claims. Each is worked out once in each state."""

    def __init__(self, discounts: Sequence[Discount], days_ahead: Sequence[Ints]) -> None:
        if len(days_ahead) == 1:
            days, self.of_claim = distinct(days_ahead[0])
            dates = [days]
        else:
            # The two dates are a period apart, and periods have few lengths, which keeps the keys small.
            lengths, length = distinct(days_ahead[1] - days_ahead[0])
            keys, self.of_claim = distinct(days_ahead[0].astype(np.int64) * len(lengths) + length)
            first, length = np.divmod(keys, len(lengths))
            dates = [first, first + lengths[length]]
        weights: dict[Curve, Floats] = {}
        for curve, date, power in discounts:
            weights[curve] = weights.get(curve, 0.0) + power * curve.log_discount(dates[date] / DAYS_IN_YEAR)
        self.curves, self.logs = list(weights), np.hstack(list(weights.values()))

    def __len__(self) -> int:
        return len(self.logs)

    def pillars(self, market: Market) -> Floats:
        return np.vstack([market.pillars(curve) for curve in self.curves])


@dataclass(frozen=True, eq=False)
class Flows(Claims):
    amounts: Floats
    days_ahead: tuple[Ints, ...]
    """One date for each flow, or two."""
    discounts: tuple[Discount, ...]

    @classmethod
    def paid(cls, currency: str, rows: Ints, amounts: Floats, days_ahead: Ints, curves: Sequence[Curve]) -> "Flows":
        """Known amounts, discounted on the sum of the curves."""
        return cls(currency, rows, amounts, (days_ahead,), tuple(Discount(curve, 0) for curve in curves))

    def __post_init__(self) -> None:
        # A large book holds tens of millions of flows.
        object.__setattr__(self, "rows", self.rows.astype(np.int32))
        object.__setattr__(self, "days_ahead", tuple(days.astype(np.int32) for days in self.days_ahead))

    def factors(self) -> Ints:
        return np.unique(np.concatenate([discount.curve.factors for discount in self.discounts]))

    def netted(self, owner: Ints, owners: int) -> Valuer:
        products = Products(self.discounts, self.days_ahead)
        amounts = net(owner, owners, products.of_claim, len(products), self.amounts)
        del products.of_claim
        scale = 4 if isinstance(amounts, np.ndarray) else SPARSE_BLOCKS

        def value(market: Market) -> Floats:
            pillars, total = products.pillars(market), np.zeros((owners, market.states))
            for block in blocks(len(products), market.states, scale):
                logs = products.logs[block] @ pillars
                total += (amounts if len(logs) == len(products) else amounts[:, block]) @ np.exp(logs, out=logs)
            return total

        return value
