"""The FRTB's formulas, apart from where their figures come from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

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
    """Article 325bk: the stress losses of idiosyncratic credit, idiosyncratic equity and all other factors."""
    losses = list(other)
    correlation = RULES["ses_correlation"]
    shared = (correlation * math.fsum(losses)) ** 2
    idiosyncratic = (1 - correlation**2) * math.hypot(*losses) ** 2
    return math.hypot(*credit) + math.hypot(*equity) + math.sqrt(shared + idiosyncratic)


@dataclass(frozen=True)
class Standardised:
    """The standardised charges that the total of Article 325ba needs."""

    model_desks: float
    other_desks: float
    all_desks: float
    amber_share: float
    """The amber desks' share of the model desks' own standardised charges, summed."""


class Total(TypedDict):
    """The requirement before manual adjustments, and the surcharge for amber desks that is in it."""

    surcharge: float
    modelled: float


def own_funds(internal: float, standardised: Standardised) -> Total:
    """The entity's total. `internal` is the model desks' requirement, with their default risk charge."""
    saving = max(standardised.model_desks - internal, 0)
    surcharge = RULES["surcharge_weight"] * standardised.amber_share * saving
    capped = min(internal + surcharge + standardised.other_desks, standardised.all_desks)
    excess = max(internal - standardised.model_desks, 0)
    return Total(surcharge=surcharge, modelled=capped + excess)
