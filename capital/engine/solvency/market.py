"""The market module of Article 164, from its six sub-modules."""

from dataclasses import dataclass

from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding
from capital.engine.solvency.concentration import SingleNames, concentration_risk
from capital.engine.solvency.currency import currency_risk
from capital.engine.solvency.equity import equity_risk, property_risk
from capital.engine.solvency.hedges import Hedges
from capital.engine.solvency.inputs import InsurerInputs
from capital.engine.solvency.interest import interest_risk
from capital.engine.solvency.results import MarketCharges
from capital.engine.solvency.risk_free import RiskFreeCurves
from capital.engine.solvency.rules import CorrelationMatrix, Rules
from capital.engine.solvency.shocks import SubModule
from capital.engine.solvency.spread import spread_durations, spread_risk


@dataclass(frozen=True, eq=False)
class MarketModule:
    """The market module's charges, how they came about, and what the approver must see about the positions."""

    charges: MarketCharges
    sub_modules: dict[str, SubModule]
    single_names: SingleNames
    risk_free: RiskFreeCurves
    spread_durations: Floats
    """By item of the inventory."""
    spread_by_position: Floats
    """The spread charge of each priced position."""
    findings: list[Finding]


def market_correlations(rules: Rules, *, rise_binds: bool) -> CorrelationMatrix:
    """Article 164: the matrix depends on which interest rate shock costs more."""
    return rules.correlations.market_up if rise_binds else rules.correlations.market_down


def market_module(inputs: InsurerInputs) -> MarketModule:
    """Works out the six sub-modules, and aggregates them."""
    inventory = inputs.inventory
    rules = inputs.rules
    hedges = Hedges(inventory, inputs.records.get("hedges", []))
    risk_free = RiskFreeCurves(inventory.book, inventory.day)
    durations = spread_durations(inventory)
    concentration, single_names = concentration_risk(inventory, rules.concentration)
    sub_modules = {
        "interest": interest_risk(inventory, hedges, risk_free, rules.interest),
        "equity": equity_risk(inventory, hedges, rules, inputs.balance.get("symmetric_adjustment")),
        "property": property_risk(inventory, hedges, rules),
        "spread": spread_risk(inventory, durations, rules),
        "concentration": concentration,
        "currency": currency_risk(inventory, hedges, rules),
    }

    up, down = sub_modules["interest"].shocks
    rise_binds = up.loss > down.loss
    by_name = {name: sub_module.charge for name, sub_module in sub_modules.items()}
    charges: MarketCharges = {
        "interest": by_name["interest"],
        "interest_up": up.loss,
        "interest_down": down.loss,
        "binds": "up" if rise_binds else "down",
        "equity": by_name["equity"],
        "property": by_name["property"],
        "spread": by_name["spread"],
        "concentration": by_name["concentration"],
        "currency": by_name["currency"],
        "total": market_correlations(rules, rise_binds=rise_binds).aggregate(by_name),
    }

    findings = []
    binding_shocks = [up if rise_binds else down]
    for name, sub_module in sub_modules.items():
        findings += sub_module.findings
        if name != "interest":
            binding_shocks += sub_module.shocks
    findings += hedges.findings(binding_shocks)
    spread_by_position = sub_modules["spread"].shocks[0].losses[: inventory.priced_count]
    return MarketModule(charges, sub_modules, single_names, risk_free, durations, spread_by_position, findings)
