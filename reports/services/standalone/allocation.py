"""Allocates the risk of a table of scenarios to its units."""

from typing import TypedDict

from capital.engine.allocation.allocations import allocate, is_subadditive, totals, unallocated
from capital.engine.allocation.measures import Measure
from capital.engine.allocation.shapley import MOST_UNITS_EXACT
from capital.engine.core.arrays import number_or_none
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
    )

    findings = []
    if not result["subadditive"]:
        message = "The total's VaR exceeds the sum of the units'. VaR is not subadditive here: use --measure tvar."
        findings.append(Finding("not_subadditive", "warning", message))
    if with_shapley and unit_count > MOST_UNITS_EXACT:
        findings.append(Finding("sampled_shapley", "info", "The Shapley values come from sampled orders of entry."))
    return result, findings
