"""The internal model's SCR: the 99.5% loss of basic own funds over a year, and where it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from capital.engine.allocation.allocations import co_measures
from capital.engine.allocation.measures import Measure
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.economic import capital_at_risk, histogram
from capital.engine.one_year.performance import node_named, performance
from capital.engine.one_year.results import CapitalAtRisk, Performance
from capital.engine.one_year.simulation import LossSource, Year, YearLosses, tree_of
from capital.engine.solvency.balance import Balance
from capital.engine.solvency.formula import tax_adjustment
from capital.engine.solvency.input_tables import LIFE_SHOCKS
from capital.engine.solvency.lines import Line
from capital.engine.solvency.results import InternalModel, LineRisk, NodeShare, RankedYear, RiskGroup, RiskShare
from capital.engine.solvency.rules import SCR_CONFIDENCE

# The groups of S.25.05, and the risks in each. Any other risk is in the group `other`.
GROUPS = {
    "market": ("market", "credit"),
    "default": ("counterparty",),
    "business": ("business",),
    "non_life": ("premium", "catastrophe", "reserve", "non_life"),
    "life": (*LIFE_SHOCKS, "disability", "revision", "life_catastrophe", "life", "health"),
    "operational": ("operational",),
}
RISKS_PAID_BY_PREMIUM = ("premium", "catastrophe")
YEARS_SHOWN_EACH_SIDE = 5
# A count that should be whole may come out just below, as 19.999999999.
COUNT_TOLERANCE = 1e-6


def _shares(parts: Floats, total: Floats, var: Measure, figures: CapitalAtRisk) -> Floats:
    """Gives each part's co-TVaR, scaled so that the shares add up to the 99.5% loss."""
    scale = figures["var"] / figures["tvar"] if figures["tvar"] else 0.0
    return co_measures(parts, total, var)["co_tvar"] * scale


def _groups(alone: Mapping[str, float], losses: YearLosses, var: Measure) -> dict[str, RiskGroup]:
    """Measures the groups of S.25.05 that have simulated risks. `alone` is each risk's own 99.5% loss."""
    members = {}
    ungrouped = list(alone)
    for group, risks in GROUPS.items():
        members[group] = [risk for risk in risks if risk in alone]
        ungrouped = [risk for risk in ungrouped if risk not in risks]
    members["other"] = ungrouped

    groups: dict[str, RiskGroup] = {}
    for group, simulated_risks in members.items():
        if simulated_risks:
            groups[group] = {
                "total": sum(alone[risk] for risk in simulated_risks),
                "diversified": float(var.of(losses.of_risks(simulated_risks))),
            }
    return groups


def _node_shares(tree: Tree, alone: Floats, shares: Floats) -> list[NodeShare]:
    return [
        {"path": list(node.path), "kind": node.kind, "alone": float(alone[row]), "share": float(shares[row])}
        for row, node in enumerate(tree.nodes)
    ]


def _with_planned_premiums(tree: Tree, lines: Sequence[Line], rows: list[Record]) -> list[Record]:
    """Adds to the table `performance` the net premium and expenses of each line that has no planned row."""
    planned_nodes = {node_named(tree, row["unit"], "performance") for row in rows if row["basis"] == "planned"}
    added = []
    for line in lines:
        if node_named(tree, line.unit, "lines") not in planned_nodes:
            premium = line.net(line.premium)
            expenses = premium * line.expense_ratio
            added.append({"unit": line.unit, "basis": "planned", "revenue": premium, "costs": expenses})
    return rows + added


def _expected_claims(losses: YearLosses) -> Floats:
    """Gives each leaf's expected claims. Premiums pay for them, so they count against income and not in the SCR."""
    by_leaf = []
    for leaf in losses.leaves:
        by_leaf.append(sum(losses.provided.get(LossSource(leaf, risk), 0.0) for risk in RISKS_PAID_BY_PREMIUM))
    return np.array(by_leaf)


def _performance(
    year: Year, losses: YearLosses, lines: Sequence[Line], tree: Tree, by_node: Floats, capital: Floats
) -> list[Performance]:
    """Measures what each unit earns on its share of the 99.5% loss."""
    rows = _with_planned_premiums(tree, lines, year.records.get("performance", []))
    with_expected_claims = by_node + tree.sum(_expected_claims(losses))[:, None]
    return performance(tree, with_expected_claims, capital, rows, replace(year.settings, confidence=SCR_CONFIDENCE))


def _line_risk(line: Line, losses: YearLosses, var: Measure) -> LineRisk:
    # Each of a line's drivers is named risk/line, and has one row of net losses and a memo of gross ones.
    drivers = [name for name in losses.memos if name.partition("/")[2] == line.name]
    net = np.sum([losses.losses[losses.rows_of_driver[name]][0] for name in drivers], axis=0)
    gross = np.sum([losses.memos[name] for name in drivers], axis=0)
    return {
        "line": line.name,
        "gross": float(var.of(gross)),
        "net": float(var.of(net)),
        "triangle": line.triangle.totals() if line.triangle else None,
    }


def _years_around_scr(total: Floats, by_risk: Floats) -> list[RankedYear]:
    """Lists the year that sets the SCR, and those just worse and just better."""
    years_worse = int(len(total) * (1 - SCR_CONFIDENCE) + COUNT_TOLERANCE)
    first = max(years_worse - YEARS_SHOWN_EACH_SIDE, 0)
    last = years_worse + YEARS_SHOWN_EACH_SIDE
    worst_first = np.argsort(-total, stable=True)
    years: list[RankedYear] = []
    for place in range(first, last + 1):
        scenario = worst_first[place]
        years.append(
            {
                "rank": place + 1,
                "is_scr": place == years_worse,
                "total": float(total[scenario]),
                "risks": by_risk[:, scenario].tolist(),
            }
        )
    return years


def internal_model(year: Year, losses: YearLosses, lines: Sequence[Line], balance: Balance) -> InternalModel:
    """Reads the SCR off the simulated losses, and shares the 99.5% loss out by risk and by unit."""
    var = Measure("var", SCR_CONFIDENCE, year.settings.scenarios)
    total = losses.losses.sum(axis=0)
    figures = capital_at_risk(total, var)

    lac_tp = balance.get("model_lac_tp", 0.0)
    lac_dt = tax_adjustment(figures["var"] + lac_tp, balance, "model_lac_dt")
    if lac_tp + lac_dt < -max(figures["var"], 0):
        raise InputError("model_lac_tp and model_lac_dt absorb more than the whole loss. Check their size and unit.")
    before_add_on = max(figures["var"] + lac_tp + lac_dt, 0.0)

    by_risk = losses.by_risk()
    alone = dict(zip(losses.risks, var.of(by_risk).tolist(), strict=True))
    risk_shares = _shares(by_risk, total, var, figures).tolist()
    risks: list[RiskShare] = [
        {"risk": risk, "alone": alone[risk], "share": share} for risk, share in zip(alone, risk_shares, strict=True)
    ]

    tree = tree_of(losses.leaves)
    by_node = tree.sum(losses.by_leaf())
    node_shares = _shares(by_node, total, var, figures)
    return {
        **figures,
        "lac_tp": lac_tp,
        "lac_dt": lac_dt,
        "scr_before_add_on": before_add_on,
        "scr": before_add_on + balance.get("add_on", 0.0),
        "risks": risks,
        "groups": _groups(alone, losses, var),
        "nodes": _node_shares(tree, var.of(by_node), node_shares),
        "performance": _performance(year, losses, lines, tree, by_node, node_shares),
        "lines": [_line_risk(line, losses, var) for line in lines],
        "around": _years_around_scr(total, by_risk),
        "histogram": histogram(total, SCR_CONFIDENCE),
    }
