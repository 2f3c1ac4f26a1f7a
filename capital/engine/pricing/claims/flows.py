"""Amounts times products of discount factors. Bonds, swaps, forwards and credit default swaps are sums of these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csc_array

from capital.engine.core.arrays import Floats, Ints, blocks
from capital.engine.market.curves import Curve
from capital.engine.pricing.claims.base import Claims, Valuer, net
from capital.engine.pricing.claims.products import FIRST_DATE, Discount, distinct_dates, log_weights, thinned
from capital.engine.pricing.market import Market

# Slicing a sparse matrix is slow. A small one keeps its slices, and a large one takes larger blocks.
SMALL_BLOCK_SCALE = 4
LARGE_BLOCK_SCALE = 32
# With an owner for each position there is little to net, and only a few states to price.
MOST_OWNERS_TO_THIN = 500


@dataclass(frozen=True, eq=False)
class Flows(Claims):
    """Cash flows. Each is worth its amount times the product of `discounts` at its dates."""

    amounts: Floats
    days_ahead: tuple[Ints, ...]
    """The flows' first dates, and their second dates if they have any."""
    discounts: tuple[Discount, ...]

    @classmethod
    def paid(cls, currency: str, rows: Ints, amounts: Floats, days_ahead: Ints, curves: Sequence[Curve]) -> "Flows":
        """Known amounts, discounted on the sum of the curves."""
        discounts = tuple(Discount(curve, FIRST_DATE) for curve in curves)
        return cls(currency, rows, amounts, (days_ahead,), discounts)

    def __post_init__(self) -> None:
        # A large book holds tens of millions of flows, so their integers are kept small.
        object.__setattr__(self, "rows", self.rows.astype(np.int32))
        object.__setattr__(self, "days_ahead", tuple(days.astype(np.int32) for days in self.days_ahead))

    def factors(self) -> Ints:
        return np.unique(np.concatenate([discount.curve.factors for discount in self.discounts]))

    def aged(self, days: int) -> "Flows":
        """The flows some days later. What falls due meanwhile gets a time below zero, and so earns the short rate."""
        return replace(self, days_ahead=tuple(ahead - days for ahead in self.days_ahead))

    def netted(self, owner: Ints, owner_count: int) -> Valuer:
        dates, date_of_flow = distinct_dates(self.days_ahead)
        amounts = net(owner, owner_count, date_of_flow, len(dates.first), self.amounts)
        has_few_owners = owner_count <= MOST_OWNERS_TO_THIN
        thinning = thinned(dates, self.discounts) if has_few_owners else None
        if thinning is not None:
            dates = thinning.nodes
            amounts = amounts @ thinning.interpolation
            amounts = np.ascontiguousarray(amounts) if isinstance(amounts, np.ndarray) else amounts.tocsc()
        curves, weights = log_weights(dates, self.discounts)
        return _valuer(amounts, curves, weights, has_few_owners)


def _valuer(amounts: Floats | csc_array, curves: list[Curve], weights: Floats, has_few_owners: bool) -> Valuer:
    """Values an owners x dates matrix of amounts, one block of dates at a time."""
    is_small_or_dense = has_few_owners or isinstance(amounts, np.ndarray)
    scale = SMALL_BLOCK_SCALE if is_small_or_dense else LARGE_BLOCK_SCALE

    @lru_cache(maxsize=1 if has_few_owners else 0)
    def in_blocks(states: int) -> list[tuple[Floats, Floats | csc_array]]:
        date_blocks = list(blocks(len(weights), states, scale))
        if len(date_blocks) == 1:
            return [(weights, amounts)]
        return [(weights[block], amounts[:, block]) for block in date_blocks]

    def value(market: Market) -> Floats:
        pillars = np.vstack([market.pillars(curve) for curve in curves])
        total = np.zeros((amounts.shape[0], market.states))
        for block_weights, block_amounts in in_blocks(market.states):
            logs = block_weights @ pillars
            total += block_amounts @ np.exp(logs, out=logs)
        return total

    return value
