"""Amounts times products of discount factors. Bonds, swaps, forwards and credit default swaps are sums of these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csc_array

from capital.engine.core.arrays import Floats, Ints, blocks
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, net
from capital.engine.pricing.claims.products import Discount, distinct_dates, log_weights, thinned
from capital.engine.pricing.market import Market

# Slicing a sparse matrix is slow. A small one keeps its slices, and a large one takes larger blocks.
DENSE_BLOCKS, SPARSE_BLOCKS = 4, 32
# With an owner for each position there is little to net, and only a few states to price.
MOST_OWNERS_TO_THIN = 500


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

    def aged(self, days: int) -> "Flows":
        """What falls due meanwhile gets a time below zero, and so earns the short rate."""
        return replace(self, days_ahead=tuple(each - days for each in self.days_ahead))

    def netted(self, owner: Ints, owners: int) -> Valuer:
        dates, of_flow = distinct_dates(self.days_ahead)
        amounts = net(owner, owners, of_flow, len(dates.first), self.amounts)
        has_few_owners = owners <= MOST_OWNERS_TO_THIN
        if has_few_owners and (thin := thinned(dates, self.discounts)):
            dates, amounts = thin[0], amounts @ thin[1]
            amounts = np.ascontiguousarray(amounts) if isinstance(amounts, np.ndarray) else amounts.tocsc()
        curves, weights = log_weights(dates, self.discounts)
        scale = DENSE_BLOCKS if isinstance(amounts, np.ndarray) or has_few_owners else SPARSE_BLOCKS

        @lru_cache(maxsize=int(has_few_owners))
        def pieces(states: int) -> list[tuple[Floats, Floats | csc_array]]:
            cuts = list(blocks(len(weights), states, scale))
            return [(weights[cut], amounts[:, cut] if len(cuts) > 1 else amounts) for cut in cuts]

        def value(market: Market) -> Floats:
            pillars, total = np.vstack([market.pillars(curve) for curve in curves]), np.zeros((owners, market.states))
            for its_weights, its_amounts in pieces(market.states):
                logs = its_weights @ pillars
                total += its_amounts @ np.exp(logs, out=logs)
            return total

        return value
