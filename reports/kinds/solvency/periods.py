"""What the solvency report compares with its previous period."""

from capital.engine.solvency.results import InternalModel, Solvency, StandardFormula, approved_model, scr_of
from capital.engine.solvency.shocks import SMALLEST_AMOUNT
from reports.kinds.one_year.periods import ComparedFigure
from reports.kinds.one_year.sections import risk_label


def compared_figures(result: Solvency) -> list[ComparedFigure]:
    """Lists the figures that are shown beside the previous period's."""
    funds = result["own_funds"]
    figures: list[ComparedFigure] = [
        ("SCR", "amount", scr_of(result)),
        ("Own funds eligible for the SCR", "amount", sum(funds["eligible_scr"])),
        ("SCR ratio", "percent", funds["scr_ratio"]),
        ("MCR", "amount", result["mcr"]["mcr"]),
        ("Own funds eligible for the MCR", "amount", sum(funds["eligible_mcr"])),
        ("MCR ratio", "percent", funds["mcr_ratio"]),
        ("Assets", "amount", result["balance_sheet"]["assets"]),
        ("Liability cash flows", "amount", result["balance_sheet"]["liabilities"]),
    ]
    if model := result["internal_model"]:
        figures.append(("SCR, standard formula", "amount", result["standard_formula"]["scr"]))
        figures.append(("SCR, internal model", "amount", model["scr"]))
    return figures


def _formula_by_risk(standard: StandardFormula) -> dict[str, float]:
    market = standard["modules"]["market"]
    market_risks = {
        "Interest rates": market.get("interest", 0.0),
        "Equity": market.get("equity", 0.0),
        "Property": market.get("property", 0.0),
        "Spread": market.get("spread", 0.0),
        "Concentration": market.get("concentration", 0.0),
        "Currency": market.get("currency", 0.0),
    }
    return {
        **market_risks,
        "Counterparty default": standard["default"],
        "Life underwriting": standard["life"],
        "Health underwriting": standard["health"],
        "Non-life underwriting": standard["non_life"],
        "Intangibles": standard["intangibles"],
        "Operational": standard["operational"],
        "Diversification": standard["diversification"] + standard["market"] - sum(market_risks.values()),
    }


def _model_by_risk(model: InternalModel) -> dict[str, float]:
    risks = {risk_label(risk["risk"]): risk["alone"] for risk in model["risks"]}
    return {**risks, "Diversification": model["var"] - sum(risks.values())}


def scr_by_risk(result: Solvency) -> dict[str, float]:
    """Gives each risk by itself, then diversification and what absorbs losses. They add up to the SCR on its basis."""
    standard = result["standard_formula"]
    if model := approved_model(result):
        parts = _model_by_risk(model)
        before_add_on = model["scr_before_add_on"]
    else:
        parts = _formula_by_risk(standard)
        before_add_on = standard["scr_before_add_on"]
    parts["Absorbed by provisions and taxes"] = before_add_on - sum(parts.values())
    parts["Capital add-on"] = standard["add_on"]
    return {label: amount for label, amount in parts.items() if abs(amount) > SMALLEST_AMOUNT}
