"""The Shapley value: a unit's marginal risk, averaged over the orders in which units can enter."""

import math

import numpy as np

from capital.engine.allocation.measures import Measure
from capital.engine.core.arrays import Floats, Ints

MOST_UNITS_EXACT = 12
# With more units, orders are sampled until about this many coalitions have been measured.
SAMPLED_COALITIONS = 2400
FEWEST_ORDERS = 20


def _risk_of_coalitions(losses: Floats, measure: Measure) -> Floats:
    """The risk of every set of units. A set's place in the result has bit i set if unit i is a member."""
    units, scenarios = losses.shape
    risk = np.zeros(2**units)

    def extend(coalition: int, coalition_losses: Floats, first_candidate: int) -> None:
        for unit in range(first_candidate, units):
            larger = coalition | (1 << unit)
            larger_losses = coalition_losses + losses[unit]
            risk[larger] = measure.of(larger_losses)
            extend(larger, larger_losses, unit + 1)

    extend(0, np.zeros(scenarios), 0)
    return risk


def _exact(losses: Floats, measure: Measure) -> Floats:
    """For unit i of n, the sum over the coalitions C without it of (rho(C + i) - rho(C)) / (n comb(n - 1, |C|))."""
    units = len(losses)
    risk = _risk_of_coalitions(losses, measure)
    coalitions = np.arange(2**units)
    weight_by_size = np.array([1 / (units * math.comb(units - 1, size)) for size in range(units)])
    shares = np.zeros(units)
    for unit in range(units):
        bit = 1 << unit
        without_unit = coalitions[(coalitions & bit) == 0]
        marginals = risk[without_unit | bit] - risk[without_unit]
        shares[unit] = weight_by_size[np.bitwise_count(without_unit)] @ marginals
    return shares


def _add_marginals(shares: Floats, order: Ints, losses: Floats, measure: Measure) -> None:
    """Lets the units enter in one order, and adds to each one's share the risk that it brings."""
    entered_losses = np.zeros(losses.shape[1])
    risk_before = 0.0
    for unit in order:
        entered_losses += losses[unit]
        risk_after = float(measure.of(entered_losses))
        shares[unit] = shares[unit] + risk_after - risk_before
        risk_before = risk_after


def _sampled(losses: Floats, measure: Measure, units: Ints, pairs: int, seed: int) -> Floats:
    """The mean over random orders, each used forwards and backwards. Every order adds up, and so does their mean."""
    random = np.random.default_rng(seed)
    shares = np.zeros(len(losses))
    for _ in range(pairs):
        order = random.permutation(units)
        _add_marginals(shares, order, losses, measure)
        _add_marginals(shares, order[::-1], losses, measure)
    return shares / (2 * pairs)


def shapley(losses: Floats, measure: Measure, seed: int, effort: float = 1.0) -> Floats:
    """Each unit's Shapley value, from units x scenarios of losses. It is exact for a few units, else sampled.

    An `effort` below one is for the many allocations that only estimate an error, and samples that share of the orders.
    """
    units = len(losses)
    if units > MOST_UNITS_EXACT:
        pairs = max(SAMPLED_COALITIONS // units, FEWEST_ORDERS) // 2
        # Sorted by content, so that the order of the units in the file makes no difference.
        sorted_units = np.lexsort([losses[:, 0], losses.max(axis=1), losses.sum(axis=1)])
        return _sampled(losses, measure, sorted_units, math.ceil(pairs * effort), seed)
    if effort < 1 and 2**units > FEWEST_ORDERS * units:
        # The exact value has no error from its orders, so its stand-in takes the same ones every time.
        return _sampled(losses, measure, np.arange(units), FEWEST_ORDERS // 2, seed=0)
    return _exact(losses, measure)
