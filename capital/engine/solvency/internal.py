"""The internal model's SCR: the 99.5% loss of basic own funds over a year, and where it comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from capital.engine.allocation.measures import Measure
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.corrections import PLANNED_LOSSES
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.economic import histogram, use_of_capital, what_if
from capital.engine.one_year.input_tables import YearSettings
from capital.engine.one_year.performance import node_named
from capital.engine.one_year.results import NodeCapital, WhatIf
from capital.engine.one_year.shares import SCALED_CO_TVAR, allocate_to_risks, left_over, risk_capitals
from capital.engine.one_year.simulation import Year, YearLosses, tree_of
from capital.engine.one_year.unit_losses import UnitLosses, charged_to_income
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


def _node_share(node: NodeCapital) -> NodeShare:
    return {
        "path": node["path"],
        "kind": node["kind"],
        "alone": node["undiversified"],
        "share": node["capital"],
        "share_error": node["capital_error"],
    }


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


def _drivers_paid_by_premium(line: Line, losses: YearLosses) -> list[str]:
    names = [f"{risk}/{line.name}" for risk in RISKS_PAID_BY_PREMIUM]
    return [name for name in names if name in losses.rows_of_driver]


def _planned_loss(line: Line, premium: float, expected_claims: float) -> float:
    """Gives what expected claims and expenses exceed the premium by. A planned profit is not counted on."""
    loss = expected_claims - premium * (1 - line.expense_ratio)
    return loss if loss > 0 and PLANNED_LOSSES.is_in_force() else 0.0


def _net_planned_loss(line: Line, losses: YearLosses) -> float:
    rows = [losses.rows_of_driver[name].start for name in _drivers_paid_by_premium(line, losses)]
    expected_claims = sum(losses.provided[losses.sources[row]] for row in rows)
    return _planned_loss(line, line.net(line.premium), expected_claims)


def _with_planned_losses(losses: YearLosses, lines: Sequence[Line]) -> YearLosses:
    """Adds each line's planned loss to its premium risk. Only the claims that premiums pay for are provided for."""
    planned = np.zeros(len(losses.sources))
    for line in lines:
        planned[losses.rows_of_driver[f"premium/{line.name}"]] = _net_planned_loss(line, losses)
    return replace(losses, losses=losses.losses + planned[:, None]) if planned.any() else losses


def insurer_units(year: Year, losses: YearLosses, lines: Sequence[Line]) -> UnitLosses:
    """Sums the losses of own funds to the leaves of the tree. A line's income bears all of its expected claims."""
    charged = charged_to_income(losses, year.settings)
    for row, source in enumerate(losses.sources):
        if source.risk in RISKS_PAID_BY_PREMIUM:
            charged[row] += losses.provided.get(source, 0.0)
    return UnitLosses(
        leaves=losses.leaves,
        losses=_with_planned_losses(losses, lines).by_leaf(),
        deducted=np.zeros(len(losses.leaves)),
        charged=losses.summed_by_leaf(charged),
        earnings=_with_planned_premiums(tree_of(losses.leaves), lines, year.records.get("performance", [])),
    )


def _line_risk(line: Line, losses: YearLosses, var: Measure) -> LineRisk:
    # Each of a line's drivers is named risk/line, and has one row of net losses and a memo of gross ones.
    drivers = [name for name in losses.memos if name.partition("/")[2] == line.name]
    net = np.sum([losses.losses[losses.rows_of_driver[name]][0] for name in drivers], axis=0)
    gross = np.sum([losses.memos[name] for name in drivers], axis=0)
    gross_claims = sum(losses.provided_in_memos[name] for name in _drivers_paid_by_premium(line, losses))
    planned_loss = _net_planned_loss(line, losses)
    return {
        "line": line.name,
        "gross": float(var.of(gross)) + _planned_loss(line, line.premium, gross_claims),
        "net": float(var.of(net)) + planned_loss,
        "planned_loss": planned_loss,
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


def _scr_settings(settings: YearSettings) -> YearSettings:
    """The law fixes the measure of the SCR, whatever the settings choose for economic capital."""
    return replace(settings, measure="var", confidence=SCR_CONFIDENCE, allocation=SCALED_CO_TVAR)


def _absorbed(loss: float, balance: Balance) -> tuple[float, float]:
    """Gives what technical provisions and deferred taxes absorb of the loss, as negative amounts."""
    lac_tp = balance.get("model_lac_tp", 0.0)
    return lac_tp, tax_adjustment(loss + lac_tp, balance, "model_lac_dt")


def internal_model(year: Year, losses: YearLosses, lines: Sequence[Line], balance: Balance) -> InternalModel:
    """Reads the SCR off the simulated losses, and shares the 99.5% loss out by risk and by unit."""
    settings = _scr_settings(year.settings)
    units = insurer_units(year, losses, lines)
    use = use_of_capital(units, [], settings, settings.seed)
    figures = use["total"]
    lac_tp, lac_dt = _absorbed(figures["var"], balance)
    if lac_tp + lac_dt < -max(figures["var"], 0):
        raise InputError("model_lac_tp and model_lac_dt absorb more than the whole loss. Check their size and unit.")
    before_add_on = max(figures["var"] + lac_tp + lac_dt, 0.0)

    var = Measure("var", SCR_CONFIDENCE, settings.scenarios)
    own_funds_lost = _with_planned_losses(losses, lines)
    total = units.losses.sum(axis=0)
    by_risk = own_funds_lost.by_risk()
    allocation = allocate_to_risks(by_risk, var, settings.seed)
    alone = dict(zip(losses.risks, allocation.shares["undiversified"].tolist(), strict=True))
    risks: list[RiskShare] = [
        {
            "risk": risk,
            "alone": alone[risk],
            "share": float(allocation.shares[SCALED_CO_TVAR][row]),
            "share_error": allocation.error_of(SCALED_CO_TVAR, row),
        }
        for row, risk in enumerate(losses.risks)
    ]
    return {
        **figures,
        "lac_tp": lac_tp,
        "lac_dt": lac_dt,
        "scr_before_add_on": before_add_on,
        "scr": before_add_on + balance.get("add_on", 0.0),
        "risks": risks,
        "groups": _groups(alone, own_funds_lost, var),
        "nodes": [_node_share(node) for node in use["nodes"]],
        "allocations": {
            "nodes": use["nodes"],
            "unallocated": use["unallocated"],
            "risks": risk_capitals(losses.risks, by_risk.mean(axis=1), allocation),
            "unallocated_by_risk": left_over(allocation.shares, total, var),
        },
        "performance": use["performance"],
        "lines": [_line_risk(line, losses, var) for line in lines],
        "around": _years_around_scr(total, by_risk),
        "histogram": histogram(total, SCR_CONFIDENCE),
        "calibration": year.stated_calibration(),
    }


def insurer_what_if(units: UnitLosses, balance: Balance, settings: YearSettings, unit: str, scale: float) -> WhatIf:
    """Gives the 99.5% loss, its shares, RAROC and the model's SCR with one unit scaled."""
    use = what_if(units, [], _scr_settings(settings), unit, scale)
    loss = use["total"]["var"]
    use["scr"] = max(loss + sum(_absorbed(loss, balance)), 0.0) + balance.get("add_on", 0.0)
    return use
