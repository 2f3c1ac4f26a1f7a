"""The eight allocations of a risk measure rho among units with losses X_i, whose sum is S.

    undiversified   rho(X_i)
    diversified     rho(X_i) corr(X_i, S)
    proportional    rho(S) rho(X_i) / (sum of rho(X_j))
    marginal        rho(S) - rho(S - X_i)
    shapley         the mean marginal over the orders in which the units can enter
    co_var          the mean of X_i near the VaR of S, rescaled to add up to that VaR
    co_tvar         the mean of X_i under the TVaR weights of S
    co_xtvar        co_tvar less the mean of X_i

`losses` has the shape (units, scenarios), `total` has (scenarios,), and each allocation has (units,).
"""

from dataclasses import replace

import numpy as np

from capital.engine.allocation.measures import MEASURES, Measure
from capital.engine.allocation.shapley import shapley
from capital.engine.core.arrays import Floats, blocks

ALLOCATIONS = ("undiversified", "diversified", "proportional", "marginal", "shapley", "co_var", "co_tvar", "co_xtvar")
ADDITIVE = ("proportional", "shapley", "co_var", "co_tvar", "co_xtvar")
# The co-measures share out a measure of their own, whichever one was asked for.
MEASURE_OF_CO_MEASURE = {"co_var": "var", "co_tvar": "tvar", "co_xtvar": "xtvar"}
ROUNDING = 1e-9
BLOCK_SCALE = 4


def totals(total: Floats, measure: Measure) -> dict[str, float]:
    """The total's mean loss and each of the MEASURES, at the confidence of `measure`."""
    figures = {"mean": float(measure.mean(total))}
    for name in MEASURES:
        figures[name] = float(replace(measure, name=name).of(total))
    return figures


class _CorrelationWithTotal:
    """Works out corr(X_i, S), under the measure's probabilities if it has any."""

    def __init__(self, total: Floats, measure: Measure) -> None:
        self._measure = measure
        centred = total - measure.mean(total)
        probabilities = 1 / len(total) if measure.probabilities is None else measure.probabilities
        self._weighted_total = centred * probabilities
        self._total_variance = self._weighted_total @ centred if np.ptp(total) else 0.0

    def of(self, losses: Floats) -> Floats:
        units, scenarios = losses.shape
        centred = losses - self._measure.mean(losses)[:, None]
        weighted = centred
        if self._measure.probabilities is not None:
            weighted = centred * (self._measure.probabilities * scenarios)
        variances = np.vecdot(weighted, centred) / scenarios
        covariances = centred @ self._weighted_total
        deviation_products = np.sqrt(variances * self._total_variance)
        # What does not vary has no correlation, and no risk to diversify.
        varies = (np.ptp(losses, axis=1) > 0) & (deviation_products > 0)
        return np.divide(covariances, deviation_products, out=np.zeros(units), where=varies)


def against_total(losses: Floats, total: Floats, measure: Measure) -> dict[str, Floats]:
    """The allocations that look at one unit at a time, so that the units need not add up to the total."""
    alone = np.zeros(len(losses))
    total_without = np.zeros(len(losses))
    correlations = np.zeros(len(losses))
    correlation_with_total = _CorrelationWithTotal(total, measure)
    for block in blocks(len(losses), len(total), BLOCK_SCALE, fewest=1):
        alone[block] = measure.of(losses[block])
        total_without[block] = measure.of(total - losses[block])
        correlations[block] = correlation_with_total.of(losses[block])
    return {
        "undiversified": alone,
        "diversified": alone * correlations + 0.0,
        "marginal": measure.of(total) - total_without,
    }


def co_measures(losses: Floats, total: Floats, measure: Measure) -> dict[str, Floats]:
    """The allocations that average each unit's losses over the total's worst scenarios."""
    weights = measure.co_weights(total)
    tail_losses = losses[:, weights.scenarios]
    var = replace(measure, name="var").of(total)
    total_near_var = total[weights.scenarios] @ weights.var
    rescaling = var / total_near_var if total_near_var else 1.0
    co_tvar = tail_losses @ weights.tvar
    return {
        "co_var": tail_losses @ weights.var * rescaling + 0.0,
        "co_tvar": co_tvar,
        "co_xtvar": co_tvar - measure.mean(losses),
    }


def proportional(total_risk: Floats, alone: Floats) -> Floats:
    """Shares a risk out in proportion to stand-alone figures. It has no value where those add up to zero."""
    if abs(alone.sum()) > ROUNDING * abs(alone).max():
        return total_risk * alone / alone.sum()
    return np.full(len(alone), np.nan)


def allocate(losses: Floats, measure: Measure, seed: int | None, effort: float = 1.0) -> dict[str, Floats]:
    """All the ALLOCATIONS, by name. One that has no value is NaN, and so is Shapley's if there is no seed."""
    total = losses.sum(axis=0)
    shares = against_total(losses, total, measure) | co_measures(losses, total, measure)
    shares["proportional"] = proportional(measure.of(total), shares["undiversified"])
    shares["shapley"] = np.full(len(losses), np.nan) if seed is None else shapley(losses, measure, seed, effort)
    return {name: shares[name] for name in ALLOCATIONS}


def is_subadditive(total: float, undiversified: Floats) -> bool:
    """Whether the total's risk is at most the sum of the units' own, apart from rounding."""
    return bool(total <= undiversified.sum() + ROUNDING * np.abs(undiversified).sum())


def unallocated(shares: dict[str, Floats], figures: dict[str, float], measure: str) -> dict[str, float]:
    """What each allocation leaves of the total that it is a share of. `figures` is what `totals` gives."""
    left = {}
    for allocation, by_unit in shares.items():
        shared_out = MEASURE_OF_CO_MEASURE.get(allocation, measure)
        left[allocation] = figures[shared_out] - float(by_unit.sum())
    return left
