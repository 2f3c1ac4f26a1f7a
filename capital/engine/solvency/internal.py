"""The internal model's SCR: the 99.5% loss of basic own funds over a year, and where it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from capital.engine.allocation.allocations import co_measures
from capital.engine.allocation.measures import Measure
from capital.engine.arrays import Floats
from capital.engine.records import Record
from capital.engine.solvency.formula import taxes_absorb
from capital.engine.solvency.layouts import LIFE_SHOCKS
from capital.engine.solvency.liabilities import SCR_CONFIDENCE
from capital.engine.solvency.underwriting import Line
from capital.engine.year.economic import capital_at_risk, histogram
from capital.engine.year.performance import performance
from capital.engine.year.simulation import Year, YearLosses, tree_of

# The groups of S.25.05, and the risks in each. Any other risk is in `other`.
GROUPS = {
    "market": ("market", "credit"),
    "default": ("counterparty",),
    "business": ("business",),
    "non_life": ("premium", "catastrophe", "reserve", "non_life"),
    "life": (*LIFE_SHOCKS, "disability", "revision", "life", "health"),
    "operational": ("operational",),
}
SCENARIOS_AROUND = 5


def _planned_results(lines: Sequence[Line], losses: YearLosses, given: list[Record]) -> list[Record]:
    """For each line that has no planned figures of its own. Its expected claims are the simulation's."""
    named, rows = {row["unit"] for row in given if row["basis"] == "planned"}, list(given)
    for line in (line for line in lines if not named & {line.unit, line.name}):
        claims = sum(
            losses.provided.get((tuple(line.unit.split("/")), risk), 0.0) for risk in ("premium", "catastrophe")
        )
        costs = line.net_premium() * (line.given["expense_ratio"] or 0)
        rows.append(
            {
                "unit": line.unit,
                "basis": "planned",
                "revenue": line.net_premium(),
                "costs": costs,
                "expected_loss": claims,
            }
        )
    return rows


def _reinsurance(lines: Sequence[Line], losses: YearLosses, var: Measure) -> list[dict[str, Any]]:
    rows = []
    for line in lines:
        risks = [risk for risk in ("premium", "catastrophe", "reserve") if f"{risk}/{line.name}" in losses.memos]
        net = losses.losses[[path == tuple(line.unit.split("/")) and risk in risks for path, risk in losses.cells]].sum(
            axis=0
        )
        gross = np.sum([losses.memos[f"{risk}/{line.name}"] for risk in risks], axis=0)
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
    after_tax = max(figures["var"] + lac_tp + lac_dt, 0.0)
    planned = _planned_results(lines, losses, year.records.get("performance", []))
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
        "nodes": tree.rows(alone=var.of(by_node), share=shares(by_node)),
        "performance": list(
            performance(tree, by_node, shares(by_node), planned, replace(year.settings, confidence=SCR_CONFIDENCE))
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
