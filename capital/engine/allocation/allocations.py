"""The eight allocations. Losses are units x scenarios."""

from dataclasses import replace

import numpy as np

from capital.engine.allocation.measures import MEASURES, Measure
from capital.engine.allocation.shapley import shapley
from capital.engine.core.arrays import Floats, blocks

ALLOCATIONS = ("undiversified", "diversified", "proportional", "marginal", "shapley", "co_var", "co_tvar", "co_xtvar")
ADDITIVE = ("proportional", "shapley", "co_var", "co_tvar", "co_xtvar")
ROUNDING = 1e-9


def totals(total: Floats, measure: Measure) -> dict[str, float]:
    return {"mean": float(measure.mean(total))} | {
        name: float(replace(measure, name=name).of(total)) for name in MEASURES
    }


def against_total(losses: Floats, total: Floats, measure: Measure) -> dict[str, Floats]:
    """The allocations that look at one unit at a time, and so need no partition of the total."""
    alone, without, correlation = np.zeros((3, len(losses)))
    centred_total = total - measure.mean(total)
    weighted_total = centred_total * (1 / len(total) if measure.probabilities is None else measure.probabilities)
    variance = weighted_total @ centred_total if np.ptp(total) else 0.0
    for block in blocks(len(losses), len(total), 4, fewest=1):
        part = losses[block]
        alone[block], without[block] = measure.of(part), measure.of(total - part)
        centred = part - measure.mean(part)[:, None]
        weighted = centred if measure.probabilities is None else centred * (measure.probabilities * len(total))
        spread = np.sqrt(np.vecdot(weighted, centred) / len(total) * variance)
        # What does not vary has no correlation, and no risk to diversify.
        varies = (np.ptp(part, axis=1) > 0) & (spread > 0)
        np.divide(centred @ weighted_total, spread, out=correlation[block], where=varies)
    return {"undiversified": alone, "diversified": alone * correlation + 0.0, "marginal": measure.of(total) - without}


def co_measures(losses: Floats, total: Floats, measure: Measure) -> dict[str, Floats]:
    scenarios, near_var, in_tail = measure.co_weights(total)
    worst, var = losses[:, scenarios], replace(measure, name="var").of(total)
    around_var = total[scenarios] @ near_var
    co_tvar = worst @ in_tail
    return {
        "co_var": worst @ near_var * (var / around_var if around_var else 1.0) + 0.0,
        "co_tvar": co_tvar,
        "co_xtvar": co_tvar - measure.mean(losses),
    }


def allocate(losses: Floats, measure: Measure, seed: int | None) -> dict[str, Floats]:
    """NaN is an allocation that has no value. Without a seed, Shapley's is left out."""
    total = losses.sum(axis=0)
    shares = against_total(losses, total, measure) | co_measures(losses, total, measure)
    alone, nothing = shares["undiversified"], np.full(len(losses), np.nan)
    shares["proportional"] = (
        measure.of(total) * alone / alone.sum() if abs(alone.sum()) > ROUNDING * abs(alone).max() else nothing
    )
    shares["shapley"] = nothing if seed is None else shapley(losses, measure, seed)
    return {name: shares[name] for name in ALLOCATIONS}


def is_subadditive(total: float, undiversified: Floats) -> bool:
    return bool(total <= undiversified.sum() + ROUNDING * np.abs(undiversified).sum())


def unallocated(shares: dict[str, Floats], figures: dict[str, float], measure: str) -> dict[str, float]:
    """What each allocation leaves of the total that it is a share of."""
    return {
        name: figures[name.removeprefix("co_") if name.startswith("co_") else measure] - float(each.sum())
        for name, each in shares.items()
    }
