"""What the approver must see of the one-year model: risks far below the formula's charge, and planned losses."""

from typing import NamedTuple

import numpy as np

from capital.engine.core.findings import Finding, listed
from capital.engine.market.factors import PRICE_KINDS, RATE_KINDS
from capital.engine.one_year.simulation import Year
from capital.engine.scenarios.moves import Scenarios, undated
from capital.engine.solvency.results import InternalModel, StandardFormula
from capital.engine.solvency.rules import SCR_CONFIDENCE

# A modelled loss below this share of the formula's charge is far below it.
FAR_BELOW = 2 / 3
# A charge below this share of the basic SCR hardly moves the total.
LEAST_SHARE_COMPARED = 0.05
# Article 169: the fall of type 1 equity, without the symmetric adjustment.
EQUITY_FALL = 0.39
MARKET_REMEDY = (
    "The history may be a calm one. Set market_calibration to all or to a period with a crisis, or state volatilities."
)
OTHER_REMEDY = "Check the model's parameters for it, or be ready to explain the difference."


class ComparedRisk(NamedTuple):
    """A risk's stand-alone 99.5% loss in the model, and the formula's charge for it."""

    name: str
    modelled: float
    charge: float
    remedy: str


def _market_risks(year: Year, model: InternalModel, standard: StandardFormula) -> list[ComparedRisk]:
    if year.market is None:
        return []
    charges = standard["modules"]["market"]
    defaults = sum(risk["alone"] for risk in model["risks"] if risk["risk"] == "credit")
    sub_modules = [
        ("equity", PRICE_KINDS, charges.get("equity", 0.0)),
        ("property", ("property",), charges.get("property", 0.0)),
        ("interest rate", RATE_KINDS, charges.get("interest", 0.0)),
        ("currency", ("fx",), charges.get("currency", 0.0)),
        ("spread", ("spread",), charges.get("spread", 0.0)),
    ]
    compared = []
    for name, kinds, charge in sub_modules:
        if charge > LEAST_SHARE_COMPARED * standard["bscr"]:
            modelled = year.market.loss_from(kinds, SCR_CONFIDENCE)
            # The formula's spread charge stands for defaults too.
            if name == "spread":
                modelled += defaults
            compared.append(ComparedRisk(name, modelled, charge, MARKET_REMEDY))
    return compared


def _other_risks(model: InternalModel, standard: StandardFormula) -> list[ComparedRisk]:
    """A risk that the model has no input for is left out, since it has a warning of its own."""
    groups = [
        ("non_life", "non-life and health underwriting", standard["non_life"] + standard["health"]),
        ("life", "life underwriting", standard["life"]),
        ("default", "counterparty default", standard["default"]),
        ("operational", "operational", standard["operational"]),
    ]
    compared = []
    for group, name, charge in groups:
        if group in model["groups"] and charge > LEAST_SHARE_COMPARED * standard["bscr"]:
            compared.append(ComparedRisk(name, model["groups"][group]["diversified"], charge, OTHER_REMEDY))
    return compared


def _far_below(risk: ComparedRisk) -> list[Finding]:
    if risk.modelled >= FAR_BELOW * risk.charge:
        return []
    modelled = max(risk.modelled, 0.0)
    message = (
        f"The model's 99.5% loss from {risk.name} risk is {modelled:,.0f}, only {modelled / risk.charge:.0%} of the"
        f" standard formula's charge of {risk.charge:,.0f}. {risk.remedy}"
    )
    return [Finding("far_below_formula", "warning", message, risk.name)]


def internal_findings(year: Year, model: InternalModel, standard: StandardFormula) -> list[Finding]:
    """Warns of each risk that the model puts far below the formula, and tells of the lines planned to lose money."""
    findings = []
    for risk in _market_risks(year, model, standard) + _other_risks(model, standard):
        findings += _far_below(risk)
    losing = [f"{line['line']} ({line['planned_loss']:,.0f})" for line in model["lines"] if line.get("planned_loss")]
    if losing:
        message = f"These lines are planned to lose money, and the model's SCR includes that: {listed(losing)}."
        findings.append(Finding("planned_loss", "info", message))
    return findings


def calm_equity_findings(year: Year) -> list[Finding]:
    """For a firm that has no standard formula: warns if its shares lose far less than under that formula's fall."""
    if year.market is None:
        return []
    holdings = year.market.holdings
    factors = holdings.book.factors
    is_equity = factors.kinds[holdings.factors] == "equity"
    is_relative = factors.is_relative[holdings.factors]
    move_sizes = np.where(is_relative[:, None], 1.0, holdings.base.levels[holdings.factors])
    fall = np.where(is_equity[:, None], -EQUITY_FALL * move_sizes, 0.0)
    charge = -float(holdings.by_portfolio.pnl(Scenarios(undated(1), holdings.factors, is_relative, fall)).sum())
    if charge <= 0 or charge <= LEAST_SHARE_COMPARED * year.market.loss_from(set(factors.kinds), SCR_CONFIDENCE):
        return []
    modelled = max(year.market.loss_from(["equity"], SCR_CONFIDENCE), 0.0)
    if modelled >= FAR_BELOW * charge:
        return []
    message = (
        f"The 99.5% loss from share prices is {modelled:,.0f}, only {modelled / charge:.0%} of what the"
        f" {EQUITY_FALL:.0%} fall of Solvency II's standard formula would cost. {MARKET_REMEDY}"
    )
    return [Finding("far_below_formula", "warning", message, "equity")]
