"""Economic capital: capital at risk, its allocation down the tree and by risk, and what each unit earns on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from capital.engine.allocation.allocations import ADDITIVE, against_total, allocate, totals, unallocated
from capital.engine.allocation.measures import Measure
from capital.engine.allocation.shapley import MOST_UNITS_EXACT
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats, number_or_none
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Records
from capital.engine.measures import uncertainty
from capital.engine.one_year.input_tables import Path, YearSettings, is_within
from capital.engine.one_year.performance import budgets, node_named, performance, performance_findings, scaled_lines
from capital.engine.one_year.results import (
    Allocated,
    CapitalAtRisk,
    EconomicCapital,
    Histogram,
    NodeCapital,
    Performance,
    RiskCapital,
    UseOfCapital,
    WhatIf,
)
from capital.engine.one_year.simulation import Year, YearLosses, tree_of

Shares = dict[str, Floats]
"""Each allocation's amounts, by its name, with one for each unit, node or risk."""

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


def _covered_by_capital(losses: Floats, settings: YearSettings) -> Floats:
    """Takes each row's expected loss out, unless the settings say that capital covers it."""
    if settings.expected_loss == "exclude":
        return losses - losses.mean(axis=1, keepdims=True)
    return losses


def _allocated(amounts: Mapping[str, float]) -> Allocated:
    return {
        "undiversified": float(amounts["undiversified"]),
        "diversified": number_or_none(amounts["diversified"]),
        "proportional": number_or_none(amounts["proportional"]),
        "marginal": number_or_none(amounts["marginal"]),
        "shapley": number_or_none(amounts["shapley"]),
        "co_var": number_or_none(amounts["co_var"]),
        "co_tvar": number_or_none(amounts["co_tvar"]),
        "co_xtvar": number_or_none(amounts["co_xtvar"]),
    }


def _allocated_to(row: int, shares: Shares) -> Allocated:
    return _allocated({name: amounts[row] for name, amounts in shares.items()})


def _shares_by_node(tree: Tree, by_leaf: Floats, measure: Measure, seed: int | None) -> Shares:
    """The allocations that add up are made to the leaves, and summed. The others hold each node against the total."""
    leaf_shares = allocate(by_leaf, measure, seed)
    by_node = tree.sum(by_leaf)
    shares = against_total(by_node, by_node[0], measure)
    for name in ADDITIVE:
        shares[name] = tree.sum(leaf_shares[name])
    return shares


def _unallocated_by_level(tree: Tree, shares: Shares, total: Floats, measure: Measure) -> list[Allocated]:
    """Gives what each allocation leaves over at each level. A leaf that ends higher up counts at every lower level."""
    figures = totals(total, measure)
    depths = np.array([len(node.path) for node in tree.nodes])
    is_leaf = np.array([node.kind == "portfolio" for node in tree.nodes])
    levels = []
    for depth in range(1, depths.max() + 1):
        is_at_level = (depths == depth) | (is_leaf & (depths < depth))
        level_shares = {name: amounts[is_at_level] for name, amounts in shares.items()}
        levels.append(_allocated(unallocated(level_shares, figures, measure.name)))
    return levels


def _use_of_capital(
    tree: Tree, by_leaf: Floats, records: Records, settings: YearSettings, shapley_seed: int | None
) -> UseOfCapital:
    """Measures and allocates the leaves' losses. Without a seed, the Shapley values are left out."""
    measure = Measure(settings.measure, settings.confidence, by_leaf.shape[1])
    covered = _covered_by_capital(by_leaf, settings)
    covered_total = covered.sum(axis=0)
    total = capital_at_risk(covered_total, measure)
    shares = _shares_by_node(tree, covered, measure, shapley_seed)
    allocation = settings.allocation or f"co_{settings.measure}"
    capital = shares[allocation]
    if np.isnan(capital).any():
        raise InputError(f"The {allocation} allocation has no value for these losses. Choose another in year_settings.")

    by_node = tree.sum(by_leaf)
    # The expected loss is stated even where capital does not cover it.
    total["mean"] = float(by_node[0].mean())
    mean_losses = by_node.mean(axis=1)
    nodes: list[NodeCapital] = [
        {
            "path": list(node.path),
            "kind": node.kind,
            "mean": float(mean_losses[row]),
            "capital": float(capital[row]),
            **_allocated_to(row, shares),
        }
        for row, node in enumerate(tree.nodes)
    ]
    return {
        "total": total,
        "allocation": allocation,
        "nodes": nodes,
        "unallocated": _unallocated_by_level(tree, shares, covered_total, measure),
        "performance": performance(tree, by_node, capital, records.get("performance", []), settings),
        "budgets": budgets(tree, capital, records.get("budgets", [])),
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
        findings.append(Finding("budget_breached", "warning", message))
    if leaf_count > MOST_UNITS_EXACT:
        message = f"With {leaf_count} units, the Shapley values come from sampled orders."
        findings.append(Finding("sampled_shapley", "info", message))
    return findings


def economic_capital(year: Year, losses: YearLosses) -> tuple[EconomicCapital, list[Finding]]:
    """Gives every figure of the economic capital report, and what its approver must see."""
    settings = year.settings
    use = _use_of_capital(tree_of(losses.leaves), losses.by_leaf(), year.records, settings, settings.seed)

    measure = Measure(settings.measure, settings.confidence, settings.scenarios)
    by_risk = losses.by_risk()
    covered = _covered_by_capital(by_risk, settings)
    covered_total = covered.sum(axis=0)
    shares = allocate(covered, measure, settings.seed)
    risks: list[RiskCapital] = [
        {"risk": risk, "mean": float(by_risk[row].mean()), **_allocated_to(row, shares)}
        for row, risk in enumerate(losses.risks)
    ]
    result: EconomicCapital = {
        **use,
        "settings": settings.stated(),
        "risks": risks,
        "unallocated_by_risk": _allocated(unallocated(shares, totals(covered_total, measure), measure.name)),
        "histogram": histogram(covered_total, settings.confidence),
        "correlations": year.stated_correlations(),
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


def what_if(
    leaves: Sequence[Path], by_leaf: Floats, records: Records, settings: YearSettings, unit: str, scale: float
) -> WhatIf:
    """Gives capital and RAROC with one unit's losses, revenue and costs scaled. A scale of zero drops the unit."""
    if not 0 <= scale < math.inf:
        raise InputError(f"what-if: the scale is {scale:g}, and must be zero or more.")
    tree = tree_of(leaves)
    node = node_named(tree, unit, "what-if")
    leaf_scales = np.array([scale if is_within(leaf, tree.nodes[node].path) else 1.0 for leaf in leaves])
    mean_losses = tree.sum(by_leaf.mean(axis=1))
    scaled_rows, unsplit = scaled_lines(tree, records.get("performance", []), mean_losses, node, scale)
    if settings.allocation == "shapley":
        # Shapley values take too long for a page. The measure's co-measure adds up to the same total.
        settings = replace(settings, allocation="")

    scaled_records = {**records, "performance": scaled_rows}
    use = _use_of_capital(tree, by_leaf * leaf_scales[:, None], scaled_records, settings, shapley_seed=None)
    for line in use["performance"]:
        if any(basis == line["basis"] and is_within(path, tuple(line["path"])) for basis, path in unsplit):
            _mark_unknown(line)
    return {**use, "unsplit": sorted({_unit_name(line.path) for line in unsplit})}
