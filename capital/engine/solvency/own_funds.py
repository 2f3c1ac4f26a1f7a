"""The MCR, and the own funds that are eligible to cover it and the SCR."""

from collections.abc import Mapping
from typing import Any

from capital.engine.solvency.input_tables import LIFE_MCR_FACTORS, TIERS
from capital.engine.solvency.rules import Rules

MCR_CORRIDOR = (0.25, 0.45)


def minimum_capital(
    volumes: Mapping[str, tuple[float, float]], items: Mapping[str, float], scr: float, rules: Rules
) -> dict[str, Any]:
    """Articles 248 to 251. `volumes` are each segment's net best estimate and net written premium."""
    non_life = sum(
        factor * max(amount, 0)
        for name in volumes
        for factor, amount in zip(rules["segments"][name]["mcr"], volumes[name], strict=True)
    )
    life = sum(factor * max(items.get(name, 0), 0) for name, factor in LIFE_MCR_FACTORS.items())
    floor, cap = (share * scr for share in MCR_CORRIDOR)
    combined = min(max(non_life + life, floor), cap)
    figures = {
        "non_life": non_life,
        "life": life,
        "linear": non_life + life,
        "floor": floor,
        "cap": cap,
        "combined": combined,
    }
    return figures | {
        "volumes": dict(volumes),
        "absolute_floor": items["mcr_floor"],
        "mcr": max(combined, items["mcr_floor"]),
    }


def eligible_own_funds(items: Mapping[str, float], scr: float, mcr: float) -> dict[str, Any]:
    """Article 82. Each row is unrestricted Tier 1, restricted Tier 1, Tier 2 and Tier 3."""
    tier1, restricted, tier2, ancillary, tier3 = (items.get(name, 0.0) for name in TIERS)
    kept = min(restricted, 0.25 * max(tier1, 0))
    basic_tier2 = tier2 + restricted - kept
    tier2_for_scr = min(0.5 * scr, basic_tier2 + ancillary)
    rows = {
        "available_scr": [tier1, restricted, tier2 + ancillary, tier3],
        "available_mcr": [tier1, restricted, tier2],
        "eligible_scr": [tier1, kept, tier2_for_scr, min(0.5 * scr - tier2_for_scr, 0.15 * scr, tier3)],
        "eligible_mcr": [tier1, kept, min(0.2 * mcr, basic_tier2)],
    }
    ratios = {
        f"{name}_ratio": sum(rows[f"eligible_{name}"]) / need if need > 0 else None
        for name, need in (("scr", scr), ("mcr", mcr))
    }
    return rows | ratios
