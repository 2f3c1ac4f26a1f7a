"""Writes down how the standard formula came to its charges, as the audit trail of a statement."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from capital.engine.core.arrays import Floats
from capital.engine.core.findings import listed
from capital.engine.solvency import trail
from capital.engine.solvency.default import variances_by_name
from capital.engine.solvency.hedges import described
from capital.engine.solvency.inputs import InsurerInputs
from capital.engine.solvency.interest import rates_down, rates_up
from capital.engine.solvency.liabilities import LIABILITY_PORTFOLIO
from capital.engine.solvency.market import MarketModule, market_correlations
from capital.engine.solvency.results import StandardFormula
from capital.engine.solvency.rules import CorrelationMatrix
from capital.engine.solvency.shocks import SMALLEST_AMOUNT, Shock
from capital.engine.solvency.underwriting import geographical_diversification, premium_sigma

YEARS_SHOWN = np.array([1.0, 2, 3, 5, 7, 10, 15, 20, 30, 50])


def _numbers_or_none(numbers: Floats) -> list[float | None]:
    return np.where(np.isfinite(numbers), numbers, None).tolist()  # type: ignore[call-overload]


def _items(inputs: InsurerInputs, market: MarketModule | None) -> trail.TrailItems:
    inventory = inputs.inventory
    items = inventory.items
    owners = np.where(items.portfolios == LIABILITY_PORTFOLIO, "Liability", items.portfolios)
    prefixes = np.where(owners == "", "", np.strings.add(owners, ": "))
    durations = np.where(inventory.is_debt_held, market.spread_durations if market else np.nan, np.nan)
    return {
        "names": np.strings.add(prefixes, items.ids).tolist(),
        "values": items.values.tolist(),
        "durations": _numbers_or_none(durations),
    }


def _parts(sub_module: str, shock: Shock) -> trail.ShockParts:
    is_listed = np.abs(shock.losses) > SMALLEST_AMOUNT
    if sub_module == "spread":
        # Debt that is free of the charge is listed too, since that is a choice to be checked.
        is_listed = shock.classes != ""
    rows = np.flatnonzero(is_listed)
    return {
        "sub_module": sub_module,
        "name": shock.name,
        "rows": rows.tolist(),
        "classes": shock.classes[rows].tolist(),
        "sizes": _numbers_or_none(shock.sizes[rows]),
        "losses": shock.losses[rows].tolist(),
        "shares": shock.shares[rows].tolist(),
    }


def _shocks(market: MarketModule) -> list[trail.ShockParts]:
    shocks = []
    for name, sub_module in market.sub_modules.items():
        shocks += [_parts(name, shock) for shock in sub_module.shocks]
    return shocks


def _rates(inputs: InsurerInputs, market: MarketModule) -> list[trail.ShockedRate]:
    shocked: list[trail.ShockedRate] = []
    for currency in market.risk_free.currencies:
        rates = market.risk_free.annual_rates(currency, YEARS_SHOWN)
        raised = rates_up(rates, YEARS_SHOWN, inputs.rules.interest)
        lowered = rates_down(rates, YEARS_SHOWN, inputs.rules.interest)
        for years, rate, up, down in np.column_stack([YEARS_SHOWN, rates, raised, lowered]).tolist():
            shocked.append({"currency": currency, "years": years, "rate": rate, "up": up, "down": down})
    return shocked


def _concentrated_names(market: MarketModule) -> list[trail.ConcentratedName]:
    names = market.single_names
    charges = names.charges
    return [
        {
            "name": str(names.names[row]),
            "exposure": float(names.exposures[row]),
            "threshold": float(names.thresholds[row]),
            "factor": float(names.factors[row]),
            "charge": float(charges[row]),
        }
        for row in np.flatnonzero(charges > SMALLEST_AMOUNT).tolist()
    ]


def _counterparties(inputs: InsurerInputs) -> list[trail.CounterpartyPart]:
    inter, intra = variances_by_name(inputs.counterparties)
    return [
        {
            "name": counterparty.name,
            "sources": listed(counterparty.sources),
            "pd": counterparty.pd,
            "lgd": counterparty.lgd,
            "inter": float(inter[row]),
            "intra": float(intra[row]),
        }
        for row, counterparty in enumerate(inputs.counterparties)
    ]


def _lines(inputs: InsurerInputs) -> list[trail.LineVolumes]:
    return [
        {
            "line": line.name,
            "segment": line.segment,
            "next_premium": line.net(line.premium),
            "last_premium": line.net(line.last_premium),
            "later_premium": line.future_premium * line.retained,
            "reserve": line.net_reserve,
        }
        for line in inputs.lines
    ]


def _segments(inputs: InsurerInputs) -> list[trail.SegmentParameters]:
    segments: list[trail.SegmentParameters] = []
    for name, segment in inputs.rules.segments.items():
        lines = [line for line in inputs.lines if line.segment == name]
        if lines:
            segments.append(
                {
                    "segment": name,
                    "premium_sigma": premium_sigma(lines, segment, inputs.rules),
                    "reserve_sigma": segment.reserve_sigma,
                    "diversification": geographical_diversification(lines, segment),
                }
            )
    return segments


def _life(inputs: InsurerInputs) -> list[trail.LifePart]:
    """Lists the shocked cash flows of the risks whose charges are not given in the balance."""
    parts: list[trail.LifePart] = []
    for risk, loss_by_line in inputs.life_shocks.items():
        if f"life_{risk}" not in inputs.balance:
            parts += [{"risk": risk, "line": line, "loss": loss} for line, loss in loss_by_line.items()]
    return parts


def _aggregation(name: str, correlations: CorrelationMatrix, charges: Mapping[str, Any]) -> trail.Aggregation:
    """Cuts the matrix down to the risks that have a charge."""
    places = [place for place, risk in enumerate(correlations.risks) if charges.get(risk, 0) > SMALLEST_AMOUNT]
    risks = [correlations.risks[place] for place in places]
    return {
        "name": name,
        "risks": risks,
        "charges": [charges[risk] for risk in risks],
        "matrix": np.array(correlations.matrix)[np.ix_(places, places)].tolist() if places else [],
        "total": correlations.aggregate(charges),
    }


def _aggregations(inputs: InsurerInputs, standard: StandardFormula) -> list[trail.Aggregation]:
    modules = standard["modules"]
    matrices = inputs.rules.correlations
    market_matrix = market_correlations(inputs.rules, rise_binds=modules["market"].get("binds") == "up")
    deviations = {name: risk["deviation"] for name, risk in modules["segments"].items()}
    aggregations = [
        _aggregation("market", market_matrix, modules["market"]),
        _aggregation("non_life_segments", matrices.non_life_segments, deviations),
        _aggregation("non_life", matrices.non_life, modules["non_life"]),
        _aggregation("health_segments", matrices.health_segments, deviations),
        _aggregation("health", matrices.health, modules["health"]),
        _aggregation("life", matrices.life, modules["life"]),
        _aggregation("bscr", matrices.bscr, standard),
    ]
    return [aggregation for aggregation in aggregations if aggregation["risks"]]


def audit_trail(inputs: InsurerInputs, market: MarketModule | None, standard: StandardFormula) -> trail.AuditTrail:
    """Lists each position's and each line's part in each sub-module, with the shock applied."""
    return {
        "items": _items(inputs, market),
        "shocks": _shocks(market) if market else [],
        "rates": _rates(inputs, market) if market else [],
        "hedges": [{"name": row["name"], "description": described(row)} for row in inputs.records.get("hedges", [])],
        "concentration_assets": market.single_names.assets if market else 0.0,
        "concentrated_names": _concentrated_names(market) if market else [],
        "counterparties": _counterparties(inputs),
        "overdue_receivables": inputs.balance.get("receivables_overdue", 0.0),
        "other_receivables": inputs.balance.get("receivables_other", 0.0),
        "lines": _lines(inputs),
        "segments": _segments(inputs),
        "life": _life(inputs),
        "aggregations": _aggregations(inputs, standard),
    }
