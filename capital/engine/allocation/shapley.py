"""The Shapley value: a unit's marginal risk, averaged over the orders in which units can enter."""

import math

import numpy as np

from capital.engine.allocation.measures import Measure
from capital.engine.core.arrays import Floats

MOST_UNITS_EXACT = 12
SAMPLED_COALITIONS, FEWEST_ORDERS = 2400, 20


def _exact(losses: Floats, measure: Measure) -> Floats:
    units, risk = len(losses), np.zeros(2 ** len(losses))

    def visit(members: int, total: Floats, first: int) -> None:
        for unit in range(first, units):
            larger = total + losses[unit]
            risk[members | 1 << unit] = measure.of(larger)
            visit(members | 1 << unit, larger, unit + 1)

    visit(0, np.zeros(losses.shape[1]), 0)
    coalitions = np.arange(2**units)
    weights = np.array([1 / (units * math.comb(units - 1, size)) for size in range(units)])
    without = (coalitions[coalitions >> unit & 1 == 0] for unit in range(units))
    return np.array(
        [
            weights[np.bitwise_count(others)] @ (risk[others | 1 << unit] - risk[others])
            for unit, others in enumerate(without)
        ]
    )


def _sampled(losses: Floats, measure: Measure, seed: int) -> Floats:
    """Each order is used forwards and backwards. Every order adds up, and so does their mean."""
    random, shares = np.random.default_rng(seed), np.zeros(len(losses))
    # Ordered by content, so that the order of the units in the file makes no difference.
    canonical = np.lexsort([losses[:, 0], losses.max(axis=1), losses.sum(axis=1)])
    pairs = max(SAMPLED_COALITIONS // len(losses), FEWEST_ORDERS) // 2
    for forwards in (random.permutation(canonical) for _ in range(pairs)):
        for order in (forwards, forwards[::-1]):
            total, before = np.zeros(losses.shape[1]), 0.0
            for unit in order:
                total += losses[unit]
                after = float(measure.of(total))
                shares[unit], before = shares[unit] + after - before, after
    return shares / (2 * pairs)


def shapley(losses: Floats, measure: Measure, seed: int) -> Floats:
    return _exact(losses, measure) if len(losses) <= MOST_UNITS_EXACT else _sampled(losses, measure, seed)
