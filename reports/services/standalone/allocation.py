"""Allocates the risk of a table of scenarios to its units."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from capital.engine.allocation.allocations import allocate, is_subadditive, totals, unallocated
from capital.engine.allocation.errors import Part, allocation_errors
from capital.engine.allocation.measures import Measure
from capital.engine.allocation.shapley import MOST_UNITS_EXACT
from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.findings import Finding
from capital.readers.tables.pnl import Outcomes

SHAPLEY_SEED = 1


class TableAllocation(TypedDict):
    """The eight allocations of a table. One that has no value is None."""

    measure: str
    confidence: float
    scenarios: int
    total: dict[str, float]
    """The total's mean loss and its risk measures, by name."""
    subadditive: bool
    units: dict[str, dict[str, float | None]]
    """Each unit's share under each allocation."""
    unallocated: dict[str, float | None]
    """What each allocation leaves of the total."""
    errors: dict[str, dict[str, float | None]]
    """One standard error of each share. It is empty for scenarios with probabilities, and for a very small tail."""


def _errors(
    names: Sequence[str], losses: Floats, measure: Measure, with_shapley: bool
) -> dict[str, dict[str, float | None]]:
    if measure.probabilities is not None:
        return {}

    def allocate_part(part: Part) -> dict[str, Floats]:
        return allocate(part.losses, part.measure, part.seed if with_shapley else None, part.share)

    # The order of the table's rows must not decide which of them make a part.
    in_order = losses[:, np.argsort(losses.sum(axis=0), stable=True)]
    by_unit: dict[str, dict[str, float | None]] = {}
    for allocation, errors in allocation_errors(in_order, measure, allocate_part, SHAPLEY_SEED).items():
        for unit, error in zip(names, errors, strict=True):
            by_unit.setdefault(unit, {})[allocation] = number_or_none(error)
    return by_unit


def allocate_outcomes(
    outcomes: Outcomes, *, measure_name: str, confidence: float, with_shapley: bool
) -> tuple[TableAllocation, list[Finding]]:
    """Allocates in all eight ways. `measure_name` is the measure behind those that are not co-measures."""
    losses = 0.0 - outcomes.pnl  # A plain minus would turn a zero into -0.0.
    unit_count, scenario_count = losses.shape
    measure = Measure(measure_name, confidence, scenario_count, outcomes.probabilities)
    total = totals(losses.sum(axis=0), measure)
    shares = allocate(losses, measure, SHAPLEY_SEED if with_shapley else None)

    units = {}
    for row, unit in enumerate(outcomes.names):
        units[unit] = {allocation: number_or_none(amounts[row]) for allocation, amounts in shares.items()}
    remainders = unallocated(shares, total, measure.name)
    result = TableAllocation(
        measure=measure.name,
        confidence=measure.confidence,
        scenarios=measure.count,
        total=total,
        subadditive=is_subadditive(total[measure.name], shares["undiversified"]),
        units=units,
        unallocated={allocation: number_or_none(amount) for allocation, amount in remainders.items()},
        errors=_errors(outcomes.names, losses, measure, with_shapley),
    )

    findings = []
    if not result["subadditive"]:
        message = "The total's VaR exceeds the sum of the units'. VaR is not subadditive here: use --measure tvar."
        findings.append(Finding("not_subadditive", "warning", message))
    if with_shapley and unit_count > MOST_UNITS_EXACT:
        findings.append(Finding("sampled_shapley", "info", "The Shapley values come from sampled orders of entry."))
    return result, findings
