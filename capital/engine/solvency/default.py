"""The standard formula's counterparty default module: Articles 189 to 202."""

import math
from dataclasses import dataclass

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.solvency.market import MarketModule
from capital.engine.solvency.rules import Rules, combine, quality_step


@dataclass(frozen=True)
class Counterparty:
    name: str
    pd: float
    lgd: float


def _probability(row: Record, table: Rules) -> float:
    try:
        step = quality_step(row["rating"])
    except InputError as error:
        raise InputError(f"counterparties, {row['name']}: {error}") from None
    if step is not None:
        return table["by_step"][step]
    if row["solvency_ratio"] is not None and row["category"] != "mcr_breach":
        return float(np.interp(row["solvency_ratio"], table["solvency_ratios"], table["by_solvency_ratio"]))
    return table["unrated"][row["category"] or "other"]


def counterparties(rows: list[Record], market: MarketModule | None, rules: Rules) -> list[Counterparty]:
    """Reinsurers and the like, and the banks that hold the cash. Each name is merged, with its PD weighted by LGD."""
    table, exposures = rules["default"], dict[str, list[tuple[float, float]]]()
    stated = {row["name"]: _probability(row, table) for row in rows}
    # A bank that is spelt in two cases is still one name.
    spelling = {name.lower(): name for name in stated}
    for row in rows:
        at_stake = (row["recoverables"] or 0) + 0.5 * (row["risk_mitigation"] or 0)
        reinsurance = max((0.9 if row["pledged"] == "yes" else 0.5) * at_stake - (row["collateral"] or 0), 0)
        exposures[row["name"]] = [(stated[row["name"]], reinsurance + (row["other_lgd"] or 0))]
    if market:
        for place in np.flatnonzero((market.positions["type"] == "cash") & (market.by_position.values > 0)).tolist():
            name, step = str(market.positions.cell("issuer", place)) or "Unnamed bank", market.steps[place]
            name = spelling.setdefault(name.lower(), name)
            pd = stated.get(name, table["unrated"]["other"]) if step is None else table["by_step"][step]
            exposures.setdefault(name, []).append((pd, float(market.by_position.values[place])))
    totals = {name: sum(lgd for _, lgd in parts) for name, parts in sorted(exposures.items())}
    return [
        Counterparty(name, sum(pd * lgd for pd, lgd in exposures[name]) / total, total)
        for name, total in totals.items()
        if total
    ]


def loss_variances(names: list[Counterparty]) -> tuple[float, float]:
    """Between the probabilities of default, and within each."""
    pd, lgd = np.array([(each.pd, each.lgd) for each in names if each.pd > 0]).reshape(-1, 2).T
    spread = pd * (1 - pd) * lgd
    between = spread @ (1 / (1.25 * np.add.outer(pd, pd) - np.outer(pd, pd))) @ spread
    return float(between), float((1.5 * spread * lgd / (2.5 - pd)).sum())


def default_charges(names: list[Counterparty], overdue: float, other_receivables: float) -> dict[str, float]:
    deviation, total = math.sqrt(sum(loss_variances(names))), sum(each.lgd for each in names)
    type1 = 3 * deviation if deviation <= 0.07 * total else 5 * deviation if deviation <= 0.2 * total else total
    type2 = 0.9 * overdue + 0.15 * other_receivables
    return {"type1": type1, "type2": type2, "total": combine(type1, type2)}
