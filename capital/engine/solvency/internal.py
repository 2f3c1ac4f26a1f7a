"""The internal model's SCR: the 99.5% loss of basic own funds over a year, and where it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from capital.engine.allocation.allocations import co_measures
from capital.engine.allocation.measures import Measure
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.economic import capital_at_risk, histogram
from capital.engine.one_year.performance import node_named, performance
from capital.engine.one_year.simulation import Year, YearLosses, tree_of
from capital.engine.solvency.formula import taxes_absorb
from capital.engine.solvency.input_tables import LIFE_SHOCKS
from capital.engine.solvency.liabilities import SCR_CONFIDENCE
from capital.engine.solvency.underwriting import Line

# The groups of S.25.05, and the risks in each. Any other risk is in `other`.
GROUPS = {
    "market": ("market", "credit"),
    "default": ("counterparty",),
    "business": ("business",),
    "non_life": ("premium", "catastrophe", "reserve", "non_life"),
    "life": (*LIFE_SHOCKS, "disability", "revision", "life_catastrophe", "life", "health"),
    "operational": ("operational",),
}
SCENARIOS_AROUND = 5


def _planned_results(tree: Tree, lines: Sequence[Line], given: list[Record]) -> list[Record]:
    """Adds premium and expenses for each line that has no planned figures of its own."""
    planned = {node_named(tree, row["unit"], "performance") for row in given if row["basis"] == "planned"}
    return given + [
        {
            "unit": line.unit,
            "basis": "planned",
            "revenue": premium,
            "costs": premium * (line.given["expense_ratio"] or 0),
        }
        for line in lines
        if node_named(tree, line.unit, "lines") not in planned
        for premium in [line.net_premium()]
    ]


def _expected_claims(losses: YearLosses) -> Floats:
    """By leaf. Premiums pay for them, so they count against income and not in the SCR."""
    return np.array(
        [sum(losses.provided.get((leaf, risk), 0.0) for risk in ("premium", "catastrophe")) for leaf in losses.leaves]
    )


def _reinsurance(lines: Sequence[Line], losses: YearLosses, var: Measure) -> list[dict[str, Any]]:
    rows = []
    for line in lines:
        drivers = [name for name in losses.memos if name.partition("/")[2] == line.name]
        net = np.sum([losses.losses[losses.rows[name]][0] for name in drivers], axis=0)
        gross = np.sum([losses.memos[name] for name in drivers], axis=0)
        errors = {name: float(each[-1]) for name, each in vars(line.triangle).items()} if line.triangle else None
        rows.append({"line": line.name, "gross": float(var.of(gross)), "net": float(var.of(net)), "triangle": errors})
    return rows


def internal_model(year: Year, losses: YearLosses, lines: Sequence[Line], items: Mapping[str, float]) -> dict[str, Any]:
    var, total = Measure("var", SCR_CONFIDENCE, year.settings.scenarios), losses.losses.sum(axis=0)
    figures, by_risk = capital_at_risk(total, var), np.array([losses.of_risks([risk]) for risk in losses.risks])
    to_scr = figures["var"] / figures["tvar"] if figures["tvar"] else 0.0

    def shares(parts: Floats) -> Floats:
        return co_measures(parts, total, var)["co_tvar"] * to_scr

    alone = dict(zip(losses.risks, var.of(by_risk).tolist(), strict=True))
    members = {name: [risk for risk in risks if risk in alone] for name, risks in GROUPS.items()}
    members["other"] = [risk for risk in alone if not any(risk in risks for risks in GROUPS.values())]
    tree = tree_of(losses.leaves)
    by_node = tree.sum(losses.by_leaf())
    rank = int(year.settings.scenarios * (1 - SCR_CONFIDENCE) + 1e-6)
    first = max(rank - SCENARIOS_AROUND, 0)
    around = np.argsort(-total, stable=True)[first : rank + SCENARIOS_AROUND + 1]

    lac_tp = items.get("model_lac_tp", 0.0)
    lac_dt = taxes_absorb(figures["var"] + lac_tp, items, "model_lac_dt")
    if lac_tp + lac_dt < -max(figures["var"], 0):
        raise InputError("model_lac_tp and model_lac_dt absorb more than the whole loss. Check their size and unit.")
    after_tax = max(figures["var"] + lac_tp + lac_dt, 0.0)
    planned = _planned_results(tree, lines, year.records.get("performance", []))
    by_unit = tree.rows(alone=var.of(by_node), share=(capital := shares(by_node)))
    by_node += tree.sum(_expected_claims(losses))[:, None]
    return figures | {
        "lac_tp": lac_tp,
        "lac_dt": lac_dt,
        "scr_before_add_on": after_tax,
        "scr": after_tax + items.get("add_on", 0.0),
        "risks": [
            {"risk": risk, "alone": alone[risk], "share": share}
            for risk, share in zip(alone, shares(by_risk).tolist(), strict=True)
        ],
        "groups": {
            name: {"total": sum(alone[risk] for risk in risks), "diversified": float(var.of(losses.of_risks(risks)))}
            for name, risks in members.items()
            if risks
        },
        "nodes": by_unit,
        "performance": list(
            performance(tree, by_node, capital, planned, replace(year.settings, confidence=SCR_CONFIDENCE))
        ),
        "lines": _reinsurance(lines, losses, var),
        "around": [
            {
                "rank": first + 1 + place,
                "is_scr": first + place == rank,
                "total": float(total[each]),
                "risks": by_risk[:, each].tolist(),
            }
            for place, each in enumerate(around.tolist())
        ],
        "histogram": histogram(total, SCR_CONFIDENCE),
    }
