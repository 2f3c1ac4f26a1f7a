"""Economic capital: capital at risk, its allocation down the tree and by risk, and what each unit earns on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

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
from capital.engine.one_year.input_tables import Path, YearSettings
from capital.engine.one_year.performance import (
    RESULTS,
    budgets,
    node_named,
    performance,
    performance_findings,
    scaled_lines,
)
from capital.engine.one_year.simulation import Year, YearLosses, tree_of

HISTOGRAM_BINS = 70
HIGH_SIMULATION_ERROR = 0.03


def capital_at_risk(total: Floats, measure: Measure) -> dict[str, float]:
    figures = totals(total, measure)
    error_of = uncertainty.var_error_by_ranks if measure.name == "var" else uncertainty.es_standard_error
    return figures | {"capital": figures[measure.name], "simulation_error": error_of(-total, measure.confidence)}


def histogram(total: Floats, confidence: float) -> dict[str, list[float]]:
    """Its last bin takes the few years that lie beyond it."""
    low, high = np.quantile(total, [0.0005, 1 - (1 - confidence) / 10])
    counts, edges = np.histogram(total.clip(low, high), HISTOGRAM_BINS)
    return {"losses": ((edges[1:] + edges[:-1]) / 2).tolist(), "counts": counts.tolist()}


def simulation_findings(figures: Mapping[str, float]) -> list[Finding]:
    if figures["simulation_error"] <= HIGH_SIMULATION_ERROR * abs(figures["capital"]):
        return []
    message = (
        f"The simulation error is {figures['simulation_error']:,.0f}, over 3% of the figure. Simulate more scenarios."
    )
    return [Finding("simulation_error", "warning", message)]


def _counted(losses: Floats, settings: YearSettings) -> Floats:
    return losses - losses.mean(axis=1, keepdims=True) if settings.expected_loss == "exclude" else losses


def _down_the_tree(tree: Tree, by_leaf: Floats, measure: Measure, seed: int | None) -> dict[str, Floats]:
    """The allocations that add up are made to the leaves, and summed. The others hold each node against the total."""
    shares, by_node = allocate(by_leaf, measure, seed), tree.sum(by_leaf)
    return against_total(by_node, by_node[0], measure) | {name: tree.sum(shares[name]) for name in ADDITIVE}


def _use_of_capital(
    tree: Tree, by_leaf: Floats, records: Records, settings: YearSettings, seed: int | None
) -> dict[str, Any]:
    measure, counted = Measure(settings.measure, settings.confidence, by_leaf.shape[1]), _counted(by_leaf, settings)
    figures, shares = capital_at_risk(counted.sum(axis=0), measure), _down_the_tree(tree, counted, measure, seed)
    allocation = settings.allocation or f"co_{settings.measure}"
    capital = shares[allocation]
    if np.isnan(capital).any():
        raise InputError(f"The {allocation} allocation has no value for these losses. Choose another in year_settings.")
    levels = []
    for depth in range(1, max(len(node.path) for node in tree.nodes) + 1):
        cut = [len(node.path) == depth or (node.kind == "portfolio" and len(node.path) < depth) for node in tree.nodes]
        left = unallocated({name: each[cut] for name, each in shares.items()}, figures, measure.name)
        levels.append({name: number_or_none(amount) for name, amount in left.items()})
    by_node = tree.sum(by_leaf)
    return {
        "total": figures | {"mean": float(by_node[0].mean())},
        "allocation": allocation,
        "nodes": tree.rows(mean=by_node.mean(axis=1), capital=capital, **shares),
        "unallocated": levels,
        "performance": list(performance(tree, by_node, capital, records.get("performance", []), settings)),
        "budgets": budgets(tree, capital, records.get("budgets", [])),
    }


def economic_capital(year: Year, losses: YearLosses) -> tuple[dict[str, Any], list[Finding]]:
    settings, by_leaf = year.settings, losses.by_leaf()
    result = _use_of_capital(tree_of(losses.leaves), by_leaf, year.records, settings, settings.seed)
    by_risk = np.array([losses.of_risks([risk]) for risk in losses.risks])
    measure, counted = Measure(settings.measure, settings.confidence, settings.scenarios), _counted(by_risk, settings)
    shares, total = allocate(counted, measure, settings.seed), counted.sum(axis=0)
    left = unallocated(shares, totals(total, measure), measure.name)
    result |= {
        "settings": asdict(settings),
        "risks": [
            {"risk": risk, "mean": float(by_risk[row].mean())}
            | {name: number_or_none(each[row]) for name, each in shares.items()}
            for row, risk in enumerate(losses.risks)
        ],
        "unallocated_by_risk": {name: number_or_none(amount) for name, amount in left.items()},
        "histogram": histogram(total, settings.confidence),
        "correlations": {"drivers": [driver.name for driver in year.drivers], "matrix": year.correlations.tolist()},
    }
    findings = [*year.findings, *simulation_findings(result["total"]), *performance_findings(result["performance"])]
    if not math.isclose(allocated := result["nodes"][0]["capital"], result["total"]["capital"], abs_tol=1e-6):
        message = f"RAROC and budgets use {result['allocation']}, which shares out {allocated:,.0f}"
        findings.append(Finding("other_total", "warning", f"{message} and not the capital at risk."))
    if breached := ["/".join(row["path"]) or "the entity" for row in result["budgets"] if row["breached"]]:
        findings.append(
            Finding(
                "budget_breached", "warning", f"These units use more capital than their budget: {listed(breached)}."
            )
        )
    if len(by_leaf) > MOST_UNITS_EXACT:
        findings.append(
            Finding(
                "sampled_shapley", "info", f"With {len(by_leaf)} units, the Shapley values come from sampled orders."
            )
        )
    return result, findings


def what_if(
    leaves: Sequence[Path], by_leaf: Floats, records: Records, settings: YearSettings, unit: str, scale: float
) -> dict[str, Any]:
    """Capital and RAROC with a unit's losses, revenue and costs scaled. Zero drops it.

    `unsplit` names the units above it whose revenue and costs could not follow, and so have no RAROC.
    """
    if not 0 <= scale < math.inf:
        raise InputError(f"what-if: the scale is {scale:g}, and must be zero or more.")
    tree = tree_of(leaves)
    node = node_named(tree, unit, "what-if")
    path = tree.nodes[node].path
    factors = np.array([scale if leaf[: len(path)] == path else 1.0 for leaf in leaves])
    lines, unsplit = scaled_lines(tree, records.get("performance", []), tree.sum(by_leaf.mean(axis=1)), node, scale)
    # Shapley values take too long for a page. The measure's co-measure adds up to the same total.
    quick = replace(settings, allocation="") if settings.allocation == "shapley" else settings
    after = _use_of_capital(tree, by_leaf * factors[:, None], {**records, "performance": lines}, quick, None)
    for row in after["performance"]:
        if any(basis == row["basis"] and list(place[: len(row["path"])]) == row["path"] for basis, place in unsplit):
            row |= dict.fromkeys(RESULTS)
    return after | {"unsplit": sorted({"/".join(place) or "the entity" for _, place in unsplit})}
