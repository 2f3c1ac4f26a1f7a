"""Economic capital: capital at risk, its allocation down the tree and by risk, and what each unit earns on it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capital.engine.allocation.allocations import MEASURE_OF_CO_MEASURE, ROUNDING, totals
from capital.engine.allocation.measures import Measure
from capital.engine.allocation.shapley import MOST_UNITS_EXACT
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.core.records import Record
from capital.engine.measures import uncertainty
from capital.engine.one_year.input_tables import YearSettings, is_within
from capital.engine.one_year.performance import budgets, node_named, performance, performance_findings, scaled_lines
from capital.engine.one_year.ranking import add_ranks, raroc_error
from capital.engine.one_year.results import (
    CapitalAtRisk,
    EconomicCapital,
    Histogram,
    NodeCapital,
    Performance,
    UseOfCapital,
    WhatIf,
)
from capital.engine.one_year.shares import (
    Allocation,
    allocate_down_tree,
    allocate_to_risks,
    left_over,
    left_over_by_level,
    risk_capitals,
)
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.one_year.unit_losses import UnitLosses, deducted_from_capital, unit_losses

HISTOGRAM_BINS = 70
HISTOGRAM_LOWEST_LEVEL = 0.0005
# The histogram reaches a loss that is this many times rarer than the VaR.
HISTOGRAM_TAIL_REACH = 10
HIGH_SIMULATION_ERROR = 0.03
NEGLIGIBLE_AMOUNT = 1e-6


def capital_at_risk(total: Floats, measure: Measure) -> CapitalAtRisk:
    """Measures the total losses of the scenarios, and estimates the simulation error of the chosen measure."""
    figures = totals(total, measure)
    if measure.name == "var":
        error = uncertainty.var_error_by_ranks(-total, measure.confidence)
    else:
        error = uncertainty.es_standard_error(-total, measure.confidence)
    return {
        "mean": figures["mean"],
        "var": figures["var"],
        "tvar": figures["tvar"],
        "xtvar": figures["xtvar"],
        "capital": figures[measure.name],
        "simulation_error": error,
    }


def histogram(total: Floats, confidence: float) -> Histogram:
    """Counts the years by their total loss. The outermost bins also take the few years that lie beyond them."""
    highest_level = 1 - (1 - confidence) / HISTOGRAM_TAIL_REACH
    low, high = np.quantile(total, [HISTOGRAM_LOWEST_LEVEL, highest_level])
    counts, edges = np.histogram(total.clip(low, high), HISTOGRAM_BINS)
    middles = (edges[1:] + edges[:-1]) / 2
    return {"losses": middles.tolist(), "counts": counts.tolist()}


def simulation_findings(figures: CapitalAtRisk) -> list[Finding]:
    """Warns if too few years were simulated for the figure to be steady."""
    error = figures["simulation_error"]
    if error <= HIGH_SIMULATION_ERROR * abs(figures["capital"]):
        return []
    message = (
        f"The simulation error is {error:,.0f}, over {HIGH_SIMULATION_ERROR:.0%} of the figure. Simulate more"
        " scenarios."
    )
    return [Finding("simulation_error", "warning", message)]


def _state_one_error_for_total(allocation: Allocation, total: CapitalAtRisk, measure: Measure) -> None:
    """Where a node's figure is the capital at risk itself, it gets that figure's error, and not a second estimate."""
    for name, errors in allocation.errors.items():
        if MEASURE_OF_CO_MEASURE.get(name, measure.name) == measure.name:
            is_total = np.isclose(allocation.shares[name], total["capital"], rtol=ROUNDING, atol=0)
            errors[is_total] = total["simulation_error"]


def _add_errors(lines: list[Performance], nodes: list[NodeCapital], settings: YearSettings) -> None:
    error_of_path = {tuple(node["path"]): node["capital_error"] for node in nodes}
    for line in lines:
        line["capital_error"] = error_of_path[tuple(line["path"])]
        line["raroc_error"] = raroc_error(line, settings.return_on_capital)
    add_ranks(lines)


def use_of_capital(
    units: UnitLosses, budget_rows: list[Record], settings: YearSettings, seed: int | None
) -> UseOfCapital:
    """Measures and allocates the leaves' losses. Without a seed, the Shapley values and the errors are left out."""
    tree = units.tree
    measure = Measure(settings.measure, settings.confidence, units.losses.shape[1])
    covered = units.losses - units.deducted[:, None]
    covered_total = covered.sum(axis=0)
    total = capital_at_risk(covered_total, measure)
    allocation = allocate_down_tree(tree, covered, measure, seed)
    _state_one_error_for_total(allocation, total, measure)
    chosen = settings.allocation or f"co_{settings.measure}"
    capital = allocation.shares[chosen]
    if np.isnan(capital).any():
        raise InputError(f"The {chosen} allocation has no value for these losses. Choose another in year_settings.")

    by_node = tree.sum(units.losses)
    mean_losses = by_node.mean(axis=1)
    # The expected loss is stated even where capital does not cover it.
    total["mean"] = float(mean_losses[0])
    nodes: list[NodeCapital] = [
        {
            "path": list(node.path),
            "kind": node.kind,
            "mean": float(mean_losses[row]),
            "capital": float(capital[row]),
            "capital_error": allocation.error_of(chosen, row),
            **allocation.amounts_of(row),
            "errors": allocation.errors_of(row),
        }
        for row, node in enumerate(tree.nodes)
    ]
    lines = performance(tree, by_node, tree.sum(units.charged), capital, units.earnings, settings)
    _add_errors(lines, nodes, settings)
    return {
        "total": total,
        "allocation": chosen,
        "nodes": nodes,
        "unallocated": left_over_by_level(tree, allocation.shares, covered_total, measure),
        "performance": lines,
        "budgets": budgets(tree, capital, budget_rows),
    }


def _unit_name(path: Sequence[str]) -> str:
    return "/".join(path) or "the entity"


def _allocation_findings(use: UseOfCapital, leaf_count: int) -> list[Finding]:
    findings = []
    allocated = use["nodes"][0]["capital"]
    if not math.isclose(allocated, use["total"]["capital"], abs_tol=NEGLIGIBLE_AMOUNT):
        message = (
            f"RAROC and budgets use {use['allocation']}, which shares out {allocated:,.0f} and not the capital at risk."
        )
        findings.append(Finding("other_total", "warning", message))
    breached = [_unit_name(budget["path"]) for budget in use["budgets"] if budget["breached"]]
    if breached:
        message = f"These units use more capital than their budget: {listed(breached)}."
        findings.append(Finding("budget_breached", "warning", message, subject_of(breached)))
    if leaf_count > MOST_UNITS_EXACT:
        message = f"With {leaf_count} units, the Shapley values come from sampled orders."
        findings.append(Finding("sampled_shapley", "info", message))
    return findings


def economic_capital(year: Year, losses: YearLosses) -> tuple[EconomicCapital, list[Finding]]:
    """Gives every figure of the economic capital report, and what its approver must see."""
    settings = year.settings
    use = use_of_capital(unit_losses(year, losses), year.records.get("budgets", []), settings, settings.seed)

    measure = Measure(settings.measure, settings.confidence, settings.scenarios)
    covered = losses.by_risk()
    mean_losses = covered.mean(axis=1)
    for source, deducted in zip(losses.sources, deducted_from_capital(losses, settings), strict=True):
        covered[losses.risks.index(source.risk)] -= deducted
    covered_total = covered.sum(axis=0)
    by_risk = allocate_to_risks(covered, measure, settings.seed)
    result: EconomicCapital = {
        **use,
        "settings": settings.stated(),
        "risks": risk_capitals(losses.risks, mean_losses, by_risk),
        "unallocated_by_risk": left_over(by_risk.shares, covered_total, measure),
        "histogram": histogram(covered_total, settings.confidence),
        "correlations": year.stated_correlations(),
        "calibration": year.stated_calibration(),
    }
    findings = [
        *year.findings,
        *simulation_findings(use["total"]),
        *performance_findings(use["performance"]),
        *_allocation_findings(use, len(losses.leaves)),
    ]
    return result, findings


def _mark_unknown(line: Performance) -> None:
    line.update({"income": None, "raroc": None, "eva": None, "sharpe": None, "sortino": None, "return_over_var": None})


def what_if(units: UnitLosses, budget_rows: list[Record], settings: YearSettings, unit: str, scale: float) -> WhatIf:
    """Gives capital and RAROC with one unit's losses, revenue and costs scaled. A scale of zero drops the unit."""
    if not 0 <= scale < math.inf:
        raise InputError(f"what-if: the scale is {scale:g}, and must be zero or more.")
    tree = units.tree
    node = node_named(tree, unit, "what-if")
    leaf_scales = np.array([scale if is_within(leaf, tree.nodes[node].path) else 1.0 for leaf in units.leaves])
    scaled_rows, unsplit = scaled_lines(tree, units.earnings, tree.sum(units.charged), node, scale)
    if settings.allocation == "shapley":
        # Shapley values take too long for a page. The measure's co-measure adds up to the same total.
        settings = replace(settings, allocation="")

    use = use_of_capital(units.scaled(leaf_scales, scaled_rows), budget_rows, settings, seed=None)
    for line in use["performance"]:
        if any(basis == line["basis"] and is_within(path, tuple(line["path"])) for basis, path in unsplit):
            _mark_unknown(line)
    return {**use, "unsplit": sorted({_unit_name(line.path) for line in unsplit})}
