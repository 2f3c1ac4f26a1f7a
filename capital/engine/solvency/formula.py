"""The standard formula above the market and default modules: underwriting, BSCR and SCR."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from capital.engine.core.errors import InputError
from capital.engine.solvency.rules import Rules, aggregate
from capital.engine.solvency.underwriting import Line

MODULES = ("market", "default", "life", "health", "non_life")
SCR_ITEMS = (*MODULES, "intangibles", "operational", "lac_tp", "lac_dt", "add_on")
Items = Mapping[str, float]


def _segment(lines: Sequence[Line], table: Rules, needs_cover: bool) -> dict[str, float]:
    """Articles 116 and 117."""
    next_year, last_year = (sum(line.net_premium(which) for line in lines) for which in ("premium", "last_premium"))
    premium = max(next_year, last_year) + sum((line.given["future_premium"] or 0) * line.retained for line in lines)
    reserve, sizes = sum(line.net_reserve for line in lines), [line.net_premium() + line.net_reserve for line in lines]
    spreads = [line.given["diversification"] or 1 for line in lines]
    diversification = (
        sum(s * d for s, d in zip(sizes, spreads, strict=True)) / sum(sizes)
        if table["diversifies"] and sum(sizes)
        else 1
    )
    is_adjusted = not needs_cover or all(line.layers for line in lines)
    from_premium = table["sigmas"][0] * (table["adjustment"] if is_adjusted else 1) * premium
    from_reserve = table["sigmas"][1] * reserve
    deviation = math.sqrt(from_premium**2 + from_premium * from_reserve + from_reserve**2)
    return {"premium": premium, "reserve": reserve, "deviation": deviation * (0.75 + 0.25 * diversification)}


def underwriting_modules(lines: Sequence[Line], items: Items, rules: Rules) -> dict[str, Any]:
    segments = {
        name: _segment(own, table, rules["adjustment_needs_cover"])
        for name, table in rules["segments"].items()
        if (own := [line for line in lines if line.given["segment"] == name])
    }
    deviations = {name: segment["deviation"] for name, segment in segments.items()}

    def given(prefix: str, matrix: str) -> dict[str, float]:
        return {risk: items.get(f"{prefix}_{risk}", 0.0) for risk in rules["correlations"][matrix]["risks"]}

    health_premium_reserve = 3 * aggregate(deviations, rules, "health_segments")
    modules = {
        "non_life": given("non_life", "non_life")
        | {"premium_reserve": 3 * aggregate(deviations, rules, "non_life_segments")},
        "life": given("life", "life"),
        "health": {
            "nslt": math.hypot(health_premium_reserve, items.get("health_lapse", 0.0)),
            "slt": aggregate(given("health_slt", "health_slt"), rules, "health_slt"),
            "catastrophe": items.get("health_catastrophe", 0.0),
        },
    }
    return {name: parts | {"total": aggregate(parts, rules, name)} for name, parts in modules.items()} | {
        "segments": segments
    }


def operational_charge(bscr: float, lines: Sequence[Line], items: Items) -> float:
    """Article 204, gross of reinsurance."""

    def from_premium(earned: float, previous: float | None, rate: float) -> float:
        return rate * (earned + (0 if previous is None else max(earned - 1.2 * previous, 0)))

    premiums = from_premium(items.get("life_premium", 0), items.get("life_premium_previous"), 0.04)
    premiums += from_premium(
        sum(line.gross_premium("last_premium") for line in lines), items.get("non_life_premium_previous"), 0.03
    )
    net_life = sum(
        items.get(name, 0) for name in ("guaranteed_benefits", "discretionary_benefits", "other_life_provisions")
    )
    provisions = 0.0045 * max(items.get("gross_life_provisions", net_life), 0)
    provisions += 0.03 * max(sum(line.gross_provisions for line in lines), 0)
    return min(0.3 * bscr, max(premiums, provisions)) + 0.25 * items.get("unit_linked_expenses", 0)


def provisions_absorb(bscr: float, items: Items) -> float:
    """Article 206, unless the adjustment is given."""
    if "lac_tp" in items or "net_bscr" not in items:
        return items.get("lac_tp", 0.0)
    return 0.0 - max(min(bscr - items["net_bscr"], items.get("discretionary_benefits", 0)), 0)


def taxes_absorb(loss: float, items: Items, given: str) -> float:
    """A shortcut and not the law: the tax on the loss, up to what the insurer can justify."""
    return items.get(given, 0.0 - min(items.get("tax_rate", 0) * max(loss, 0), items.get("deferred_tax_limit", 0)))


def solvency_capital(charges: Items, rules: Rules) -> dict[str, float]:
    """The rows of S.25.01, from charges that are all given. One that is absent is zero."""
    rows = {item: charges.get(item, 0.0) for item in SCR_ITEMS}
    for item, amount in rows.items():
        if amount * (-1 if item.startswith("lac_") else 1) < 0:
            raise InputError(
                f"{item} is {amount:,g}, and must be zero or {'negative' if item.startswith('lac_') else 'positive'}."
            )
    aggregated = aggregate(rows, rules, "bscr")
    rows |= {
        "diversification": min(aggregated - sum(rows[name] for name in MODULES), 0.0),
        "bscr": aggregated + rows["intangibles"],
    }
    before_add_on = rows["bscr"] + rows["operational"] + rows["lac_tp"] + rows["lac_dt"]
    if before_add_on < 0:
        raise InputError("lac_tp and lac_dt absorb more than the whole loss. Check their size and unit.")
    return rows | {"scr_before_add_on": before_add_on, "scr": before_add_on + rows["add_on"]}
