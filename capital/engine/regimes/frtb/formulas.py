"""The FRTB's formulas, apart from where their figures come from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.regimes.frtb.rules import HORIZONS, RULES

CASCADE_WEIGHTS = np.diff([0, *HORIZONS]) / HORIZONS[0]


def cascade(shortfalls: Floats) -> Floats:
    """Article 325bc(1), from the ten-day ES at each horizon, along the last axis. A gain counts as no loss."""
    return np.sqrt(np.maximum(shortfalls, 0) ** 2 @ CASCADE_WEIGHTS)


def scaled_to_full_set(full: Floats, reduced: Floats, stress: Floats) -> Floats:
    """Article 325bb(2). NaN where the full set has risk and the reduced set none."""
    ratio = np.divide(full, reduced, out=np.where(full > 0, np.nan, 1.0), where=reduced > 0)
    return stress * np.maximum(ratio, 1)


def imcc(by_category: Floats) -> Floats:
    """Article 325bb(1). The last axis has all factors together, and then each category."""
    weight = RULES["diversified_weight"]
    return weight * by_category[..., 0] + (1 - weight) * by_category[..., 1:].sum(axis=-1)


def stress_scenario_measure(credit: Iterable[float], equity: Iterable[float], other: Iterable[float]) -> float:
    """Article 325bk: three separate roots."""
    losses, correlation = list(other), RULES["ses_correlation"]
    related = math.sqrt((correlation * math.fsum(losses)) ** 2 + (1 - correlation**2) * math.hypot(*losses) ** 2)
    return math.hypot(*credit) + math.hypot(*equity) + related


@dataclass(frozen=True)
class Standardised:
    model_desks: float
    other_desks: float
    all_desks: float
    amber_share: float
    """Of the model desks' own standardised charges, summed."""


def own_funds(internal: float, standardised: Standardised) -> Mapping[str, float]:
    """From the model desks' requirement, with its default risk charge."""
    surcharge = RULES["surcharge_weight"] * standardised.amber_share * max(standardised.model_desks - internal, 0)
    capped = min(internal + surcharge + standardised.other_desks, standardised.all_desks)
    return {"surcharge": surcharge, "modelled": capped + max(internal - standardised.model_desks, 0)}
