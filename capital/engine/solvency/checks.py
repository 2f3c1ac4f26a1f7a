"""What the approver of a solvency report must see: low ratios, and inputs whose absence counts as zero."""

import math
from typing import NamedTuple

from capital.engine.core.findings import Finding, listed
from capital.engine.pricing.registry import has_trait
from capital.engine.solvency.balance import Balance
from capital.engine.solvency.default import unrated_findings
from capital.engine.solvency.inputs import InsurerInputs
from capital.engine.solvency.market import MarketModule
from capital.engine.solvency.results import InternalModel, Solvency, StandardFormula, approved_model

LIFE_ITEMS = ("life_catastrophe", "life_premium", "capital_at_risk")
LIFE_PROVISIONS = ("guaranteed_benefits", "unit_linked_provisions", "other_life_provisions")
OTHER_ASSETS = ("receivables_overdue", "receivables_other", "intangible_assets")
# The tables hold no accruals or other small assets, so own funds may exceed net assets by this share.
OWN_FUNDS_TOLERANCE = 0.05
MOST_INPUTS_NAMED = 20
MOST_POSITIONS_NAMED = 3


class Charge(NamedTuple):
    """A charge of the standard formula, and the simulated risks of which any one can stand for it."""

    name: str
    amount: float
    modelled_by: set[str]


def _ratio_below(code: str, requirement: str, ratio: float | None, limit: float) -> list[Finding]:
    if ratio is None or ratio >= limit:
        return []
    # It is rounded down, so that 99.6% does not read as enough.
    percent = math.floor(100 * ratio)
    message = f"Eligible own funds cover {percent}% of the {requirement}, which is below {limit:.0%}."
    return [Finding(code, "warning", message)]


def ratio_findings(result: Solvency) -> list[Finding]:
    """Warns of each requirement that own funds do not cover, and of an SCR ratio below the insurer's own limit."""
    funds = result["own_funds"]
    findings = [
        *_ratio_below("mcr_breached", "MCR", funds["mcr_ratio"], 1),
        *_ratio_below("scr_breached", "SCR", funds["scr_ratio"], 1),
        *_ratio_below("low_ratio", "SCR", funds["scr_ratio"], result["warning_ratio"]),
    ]
    if approved_model(result):
        formula_ratio = result["standard_formula"]["ratio"]
        return findings + _ratio_below("formula_scr_breached", "standard formula's SCR", formula_ratio, 1)
    return findings + _ratio_below("model_scr_breached", "firm's own assessment", result.get("model_ratio"), 1)


def _absent_balance_items(standard: StandardFormula, balance: Balance) -> list[str]:
    expected = []
    if standard["non_life"]:
        expected.append("non_life_catastrophe")
    if standard["health"]:
        expected.append("health_catastrophe")
    if standard["life"]:
        expected += LIFE_ITEMS
    absent = [item for item in expected if item not in balance]
    if standard["life"] and not any(item in balance for item in LIFE_PROVISIONS):
        absent.append("the life provisions")
    return absent


def _absent_counterparty_cells(inputs: InsurerInputs) -> list[str]:
    rows = inputs.records.get("counterparties", [])
    absent = []
    for row in rows:
        is_reinsurer = any(row["name"] in line.reinsurers for line in inputs.lines)
        for column in ("recoverables", "risk_mitigation"):
            if is_reinsurer and row[column] is None:
                absent.append(f"{column} of {row['name']}")
    if exposures := inputs.exposures:
        is_derivative = exposures.is_asset & has_trait(exposures.positions["type"], "has_counterparty_risk")
        if is_derivative.any() and all(row["other_lgd"] is None for row in rows):
            absent.append("other_lgd of the derivatives' counterparties")
    return absent


def _absent_inputs(standard: StandardFormula, inputs: InsurerInputs) -> list[str]:
    """Names what the insurer's business calls for and the tables lack. A zero that is written down is an answer."""
    absent = _absent_balance_items(standard, inputs.balance)
    for line in inputs.lines:
        if line.stated_reserve is None and line.triangle is None:
            absent.append(f"the reserve of {line.name}")
    return absent + _absent_counterparty_cells(inputs)


def _own_funds_not_held(result: Solvency, balance: Balance) -> list[Finding]:
    funds = sum(result["own_funds"]["available_mcr"])
    net_assets = result["balance_sheet"]["assets"] - result["balance_sheet"]["liabilities"]
    net_assets += sum(balance.get(item, 0) for item in OTHER_ASSETS)
    if funds - net_assets <= OWN_FUNDS_TOLERANCE * abs(funds):
        return []
    message = (
        f"Basic own funds of Tiers 1 and 2 are {funds:,.0f}, but the assets exceed the liabilities by only"
        f" {net_assets:,.0f}. Assets that are not loaded carry no market risk here."
    )
    return [Finding("own_funds_not_held", "warning", message)]


def input_findings(result: Solvency, inputs: InsurerInputs) -> list[Finding]:
    """Tells of parameters that are unconfirmed, and of inputs that are absent or do not fit together."""
    findings = []
    if inputs.rules.unconfirmed:
        message = f"These parameters are unconfirmed: {'; '.join(inputs.rules.unconfirmed)}."
        findings.append(Finding("unconfirmed_parameters", "warning", message))
    if absent := _absent_inputs(result["standard_formula"], inputs):
        names = listed(absent, MOST_INPUTS_NAMED)
        message = f"These inputs are absent, and count as zero: {names}. Give them, as 0 if they are."
        findings.append(Finding("absent_input", "warning", message))
    if not inputs.records.get("liabilities"):
        message = "There are no liability cash flows, so rates move the assets alone."
        findings.append(Finding("no_liabilities", "warning", message))
    findings += _own_funds_not_held(result, inputs.balance)
    findings += inputs.findings + inputs.inventory.findings
    findings += unrated_findings(inputs.records.get("counterparties", []), inputs.inventory, inputs.rules.default)
    for line in inputs.lines:
        findings += line.findings
    if inputs.lines and result["mcr"]["life"]:
        message = "It has life and non-life business. A composite files S.28.02, which is not produced."
        findings.append(Finding("composite", "info", message))
    return findings


def _charges_to_model(standard: StandardFormula, balance: Balance) -> list[Charge]:
    modules = standard["modules"]
    life = modules["life"]
    return [
        Charge("default", modules["default"]["type1"], {"counterparty"}),
        Charge("receivables", modules["default"]["type2"], {"credit"}),
        Charge("operational", standard["operational"], {"operational"}),
        Charge("intangibles", standard["intangibles"], {"intangibles"}),
        Charge("catastrophe", modules["non_life"]["catastrophe"], {"catastrophe", "non_life"}),
        Charge("non-life lapse", modules["non_life"]["lapse"], {"non_life"}),
        Charge("health similar to life", modules["health"]["slt"], {"health"}),
        Charge("health catastrophe", modules["health"]["catastrophe"], {"health"}),
        Charge("health lapse", balance.get("health_lapse", 0), {"health"}),
        Charge("concentration", modules["market"].get("concentration", 0), {"credit"}),
        Charge("life mortality", life["mortality"], {"life", "mortality"}),
        Charge("life longevity", life["longevity"], {"life", "longevity"}),
        Charge("life disability", life["disability"], {"life", "disability"}),
        Charge("life expense", life["expense"], {"life", "expense"}),
        Charge("life revision", life["revision"], {"life", "revision"}),
        Charge("life lapse", life["lapse"], {"life", "lapse"}),
        Charge("life catastrophe", life["catastrophe"], {"life", "life_catastrophe"}),
    ]


def model_findings(
    model: InternalModel, standard: StandardFormula, inputs: InsurerInputs, market: MarketModule | None
) -> list[Finding]:
    """Warns of the risks that the standard formula charges for, and the internal model does not simulate."""
    simulated = {row["risk"] for row in model["risks"]}
    supplied = {row["risk"].lower() for row in inputs.records.get("scenario_losses", [])}
    if not inputs.records.get("obligors") and "credit" not in supplied:
        # The defaults of rated debt, which come by themselves, stand for neither receivables nor spreads.
        simulated.discard("credit")
    charges = _charges_to_model(standard, inputs.balance)
    unmodelled = [charge.name for charge in charges if charge.amount and simulated.isdisjoint(charge.modelled_by)]
    if market and inputs.exposures and "credit" not in simulated:
        lacks_spread_factor = (market.spread_by_position > 0) & (inputs.exposures.positions["spread"] == "")
        if lacks_spread_factor.any():
            names = inputs.exposures.names_of(lacks_spread_factor)
            unmodelled.append(f"the spread of {listed(names, MOST_POSITIONS_NAMED)}")
    if not unmodelled:
        return []
    message = (
        "The standard formula charges for risks that the internal model has no input for:"
        f" {listed(unmodelled, MOST_INPUTS_NAMED)}."
    )
    return [Finding("unmodelled_risk", "warning", message)]
