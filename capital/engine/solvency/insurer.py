"""An insurer on one day: the standard formula, the internal model, the MCR and the ratios."""

from datetime import date
from typing import NamedTuple

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.findings import Finding
from capital.engine.core.records import Records
from capital.engine.market.factors import RATE_KINDS
from capital.engine.one_year.drivers import Driver
from capital.engine.one_year.economic import simulation_findings
from capital.engine.one_year.performance import performance_findings
from capital.engine.one_year.simulation import Year, YearLosses
from capital.engine.solvency import checks, underwriting
from capital.engine.solvency.balance import Balance
from capital.engine.solvency.default import default_charges
from capital.engine.solvency.formula import scr_from_modules
from capital.engine.solvency.inputs import InsurerInputs, insurer_inputs
from capital.engine.solvency.insurance_drivers import counterparty_drivers, life_drivers, line_drivers
from capital.engine.solvency.internal import internal_model
from capital.engine.solvency.liabilities import LIABILITY_PORTFOLIO
from capital.engine.solvency.market import MarketModule, market_module
from capital.engine.solvency.own_funds import eligible_own_funds, life_volumes, minimum_capital, non_life_volumes
from capital.engine.solvency.results import BalanceSheet, Modules, Sensitivity, Solvency, StandardFormula

USUAL_WARNING_RATIO = 1.3


class MarketMove(NamedTuple):
    """A move of every factor of some kinds: its level is multiplied by `scale`, and then `shift` is added."""

    name: str
    kinds: tuple[str, ...]
    scale: float = 1
    shift: float = 0


SENSITIVITIES = (
    MarketMove("Rates up 50 bp", RATE_KINDS, shift=0.005),
    MarketMove("Rates down 50 bp", RATE_KINDS, shift=-0.005),
    MarketMove("Equities down 25%", ("equity",), scale=0.75),
    MarketMove("Spreads up 50 bp", ("spread",), shift=0.005),
)


def _scr_ratio(inputs: InsurerInputs, balance: Balance, scr: float) -> float | None:
    mcr = minimum_capital(non_life_volumes(inputs.lines), balance, scr, inputs.rules)
    return eligible_own_funds(balance, scr, mcr["mcr"])["scr_ratio"]


def _standard_formula(inputs: InsurerInputs, market: MarketModule | None) -> StandardFormula:
    balance = inputs.balance
    rules = inputs.rules
    segments = underwriting.segment_risks(inputs.lines, rules)
    modules: Modules = {
        "market": market.charges if market else {"total": 0.0},
        "default": default_charges(
            inputs.counterparties, balance.get("receivables_overdue", 0), balance.get("receivables_other", 0)
        ),
        "life": underwriting.life_module(inputs.life_shocks, balance, rules),
        "health": underwriting.health_module(segments, balance, rules),
        "non_life": underwriting.non_life_module(segments, balance, rules),
        "segments": segments,
    }
    capital = scr_from_modules(modules, inputs.lines, balance, rules)
    return {**capital, "modules": modules, "ratio": _scr_ratio(inputs, balance, capital["scr"])}


def _insurance_drivers(inputs: InsurerInputs) -> list[Driver]:
    drivers = counterparty_drivers(inputs.counterparties) + life_drivers(inputs.life_shocks)
    for line in inputs.lines:
        drivers += line_drivers(line)
    return drivers


def _balance_sheet(inputs: InsurerInputs) -> BalanceSheet:
    values = {}
    if inputs.exposures:
        holdings = inputs.exposures.holdings
        values = dict(zip(holdings.portfolios, holdings.values.tolist(), strict=True))
    liabilities = 0.0 - values.pop(LIABILITY_PORTFOLIO, 0.0)
    return {"assets": sum(values.values()), "liabilities": liabilities}


def _sensitivities(inputs: InsurerInputs, scr: float) -> list[Sensitivity]:
    """Each move changes unrestricted Tier 1, before tax. The SCR is held as it is."""
    exposures = inputs.exposures
    if exposures is None:
        return []
    levels = exposures.factor_levels
    sensitivities: list[Sensitivity] = []
    for move in SENSITIVITIES:
        moved_levels = np.where(np.isin(exposures.factor_kinds, move.kinds), levels * move.scale + move.shift, levels)
        change = float(exposures.pnl_at(moved_levels).sum())
        balance_after = {**inputs.balance, "tier1": inputs.balance["tier1"] + change}
        sensitivities.append({"name": move.name, "own_funds": change, "ratio": _scr_ratio(inputs, balance_after, scr)})
    return sensitivities


class Insurer:
    """An insurer's standard formula, and its one-year model. Simulate `year`, and pass its losses to `report`."""

    def __init__(self, book: Book, day: date, records: Records) -> None:
        inputs = insurer_inputs(book, day, records)
        self.inputs = inputs
        self.market: MarketModule | None = None
        if inputs.exposures:
            self.market = market_module(inputs.exposures, inputs.rules, inputs.balance.get("symmetric_adjustment"))
        # The formula comes first, so that its refusals do not wait for the simulation.
        self.standard = _standard_formula(inputs, self.market)
        self.year = Year(inputs.book, day, records, _insurance_drivers(inputs))

    @property
    def factor_names(self) -> set[str]:
        return self.year.holdings.factor_names if self.year.holdings else set()

    def report(self, losses: YearLosses) -> tuple[Solvency, list[Finding]]:
        """Gives every figure of the solvency report, and what its approver must see.

        The MCR, the ratios and the sensitivities rest on the internal model's SCR.
        """
        inputs = self.inputs
        model = internal_model(self.year, losses, inputs.lines, inputs.balance)
        mcr = minimum_capital(non_life_volumes(inputs.lines), inputs.balance, model["scr"], inputs.rules)
        result: Solvency = {
            "rules": inputs.rules.label,
            "internal_model": model,
            "standard_formula": self.standard,
            "mcr": mcr,
            "life_volumes": life_volumes(inputs.balance),
            "own_funds": eligible_own_funds(inputs.balance, model["scr"], mcr["mcr"]),
            "warning_ratio": inputs.balance.get("warning_ratio", USUAL_WARNING_RATIO),
            "balance_sheet": _balance_sheet(inputs),
            "sensitivities": _sensitivities(inputs, model["scr"]),
            "settings": self.year.settings.stated(),
            "correlations": self.year.stated_correlations(),
        }
        findings = [
            *checks.ratio_findings(result),
            *checks.input_findings(result, inputs),
            *checks.model_findings(result, inputs, self.market),
            *self.year.findings,
        ]
        if self.market:
            findings += self.market.findings
        findings += simulation_findings(model)
        findings += performance_findings(model["performance"])
        return result, findings
