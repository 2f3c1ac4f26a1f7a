"""What the approver of a solvency report must see: low ratios, and inputs whose absence counts as zero."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from capital.engine.core.findings import Finding, listed
from capital.engine.core.records import Records
from capital.engine.solvency.formula import Items
from capital.engine.solvency.market import DEBT_TYPES, MarketModule
from capital.engine.solvency.rules import Rules
from capital.engine.solvency.underwriting import Line

WITHOUT_COUNTERPARTY = (*DEBT_TYPES, "cash", "spot", "future", "rate_future")
# The tables hold no accruals or other small assets.
OWN_FUNDS_TOLERANCE = 0.05


def ratio_findings(result: dict[str, Any]) -> Iterator[Finding]:
    funds = result["own_funds"]
    for code, name, ratio, limit in (
        ("mcr_breached", "MCR", funds["mcr_ratio"], 1),
        ("scr_breached", "SCR", funds["scr_ratio"], 1),
        ("low_ratio", "SCR", funds["scr_ratio"], result["warning_ratio"]),
        ("formula_scr_breached", "standard formula's SCR", result["standard_formula"]["ratio"], 1),
    ):
        if ratio is not None and ratio < limit:
            # Rounded down, so that 99.6% does not read as enough.
            message = f"Eligible own funds cover {math.floor(100 * ratio)}% of the {name}, which is below {limit:.0%}."
            yield Finding(code, "warning", message)


def _absent_inputs(
    result: dict[str, Any], items: Items, lines: Sequence[Line], records: Records, market: MarketModule | None
) -> Iterator[str]:
    """A zero that is written down is an answer, and is not listed."""
    modules, names = result["standard_formula"]["modules"], records.get("counterparties", [])
    for module in ("non_life", "health"):
        if result["standard_formula"][module] and f"{module}_catastrophe" not in items:
            yield f"{module}_catastrophe"
    if modules["life"]["total"]:
        yield from (name for name in ("life_catastrophe", "life_premium", "capital_at_risk") if name not in items)
        if not items.keys() & {"guaranteed_benefits", "unit_linked_provisions", "other_life_provisions"}:
            yield "the life provisions"
    yield from (f"the reserve of {line.name}" for line in lines if line.given["reserve"] is None and not line.triangle)
    reinsurers = {treaty["counterparty"] for line in lines for treaty in line.treaties}
    for row in names:
        if row["name"] in reinsurers:
            yield from (f"{name} of {row['name']}" for name in ("recoverables", "risk_mitigation") if row[name] is None)
    has_derivatives = market and (market.is_asset & ~np.isin(market.positions["type"], WITHOUT_COUNTERPARTY)).any()
    if has_derivatives and all(row["other_lgd"] is None for row in names):
        yield "other_lgd of the derivatives' counterparties"


def input_findings(
    result: dict[str, Any],
    rules: Rules,
    items: Items,
    lines: Sequence[Line],
    records: Records,
    market: MarketModule | None,
) -> Iterator[Finding]:
    if rules["unconfirmed"]:
        message = f"These parameters are unconfirmed: {'; '.join(rules['unconfirmed'])}."
        yield Finding("unconfirmed_parameters", "warning", message)
    if absent := list(_absent_inputs(result, items, lines, records, market)):
        message = f"These inputs are absent, and count as zero: {listed(absent, 20)}. Give them, as 0 if they are."
        yield Finding("absent_input", "warning", message)
    if not records.get("liabilities"):
        yield Finding("no_liabilities", "warning", "There are no liability cash flows, so rates move the assets alone.")
    funds = sum(result["own_funds"]["available_mcr"])
    held = result["balance_sheet"]["assets"] - result["balance_sheet"]["liabilities"]
    held += sum(items.get(name, 0) for name in ("receivables_overdue", "receivables_other", "intangible_assets"))
    if funds - held > OWN_FUNDS_TOLERANCE * abs(funds):
        message = (
            f"Basic own funds of Tiers 1 and 2 are {funds:,.0f}, but the assets exceed the liabilities by only"
            f" {held:,.0f}. Assets that are not loaded carry no market risk here."
        )
        yield Finding("own_funds_not_held", "warning", message)
    if lines and result["mcr"]["life"]:
        message = "It has life and non-life business. A composite files S.28.02, which is not produced."
        yield Finding("composite", "info", message)


def model_findings(result: dict[str, Any], items: Items, market: MarketModule | None) -> Iterator[Finding]:
    standard, risks = result["standard_formula"], {row["risk"] for row in result["internal_model"]["risks"]}
    modules = standard["modules"]
    # Each charge, and the risks of the simulation that can stand for it.
    charges = {
        "default": (modules["default"]["type1"], {"counterparty"}),
        "receivables": (modules["default"]["type2"], {"credit"}),
        "operational": (standard["operational"], {"operational"}),
        "intangibles": (standard["intangibles"], {"intangibles"}),
        "catastrophe": (modules["non_life"]["catastrophe"], {"catastrophe", "non_life"}),
        "non-life lapse": (modules["non_life"]["lapse"], {"non_life"}),
        "health similar to life": (modules["health"]["slt"], {"health"}),
        "health catastrophe": (modules["health"]["catastrophe"], {"health"}),
        "health lapse": (items.get("health_lapse"), {"health"}),
        "concentration": (modules["market"].get("concentration"), {"credit"}),
    }
    for risk, charge in modules["life"].items():
        if risk != "total":
            charges[f"life {risk}"] = (charge, {"life", "life_catastrophe" if risk == "catastrophe" else risk})
    unmodelled = [name for name, (charge, models) in charges.items() if charge and not models & risks]
    if market and "credit" not in risks:
        rows = np.flatnonzero((market.spread_charges > 0) & (market.positions["spread"] == "")).tolist()
        unmodelled += [f"the spread of {listed(map(market.holdings.name_of, rows), 3)}"] * bool(rows)
    if unmodelled:
        message = "The standard formula charges for risks that the internal model has no input for"
        yield Finding("unmodelled_risk", "warning", f"{message}: {listed(unmodelled, 20)}.")
