"""Risk measures for every node of a book's tree on one day."""

import math
from dataclasses import dataclass, replace
from datetime import date

from capital.engine.arrays import Floats
from capital.engine.errors import InputError
from capital.engine.findings import Finding
from capital.engine.holdings import Holdings
from capital.engine.measures.empirical import expected_shortfall, value_at_risk
from capital.engine.parameters import SEARCH, Parameters
from capital.engine.scenarios.moves import Scenarios
from capital.engine.tree import Tree


def horizon_scale(days: int) -> float:
    if days < 1:
        raise InputError(f"The horizon is {days} days. It must be at least one.")
    return math.sqrt(days)


@dataclass(frozen=True, eq=False)
class Simulation:
    """One-day P&L vectors, by portfolio and by node, on one scenario set."""

    scenarios: Scenarios
    by_portfolio: Floats
    by_node: Floats
    quantile: str

    def var(self, confidence: float, horizon: int = 1) -> Floats:
        return value_at_risk(self.by_node, confidence, self.quantile) * horizon_scale(horizon)

    def es(self, confidence: float, horizon: int = 1) -> Floats:
        return expected_shortfall(self.by_node, confidence) * horizon_scale(horizon)

    @property
    def first_day(self) -> date:
        return self.scenarios.days[0].item()

    @property
    def last_day(self) -> date:
        return self.scenarios.days[-1].item()


@dataclass(frozen=True, eq=False)
class Measurement:
    tree: Tree
    values: Floats
    current: Simulation
    stress: Simulation | None
    findings: list[Finding]


def measure(holdings: Holdings, parameters: Parameters, confidence: float, *, stressed: bool = True) -> Measurement:
    """Simulates the window and the stress window, which is searched at `confidence` unless it is pinned."""
    book, revaluation = holdings.book, holdings.by_portfolio
    tree = Tree({name: book.units[name].on_or_first(holdings.day) for name in holdings.portfolios})

    def simulate(scenarios: Scenarios) -> Simulation:
        pnl = revaluation.pnl(scenarios)
        return Simulation(scenarios, pnl, tree.sum(pnl), parameters.quantile)

    history = holdings.window_history(parameters)
    findings = holdings.findings() + history.carried_findings("in the VaR window", "info")
    current, stress = simulate(history.scenarios()), None
    if stressed:
        if parameters.stress_start == SEARCH:
            parameters = replace(parameters, stress_start=holdings.worst_stress_start(parameters, confidence))
        history = holdings.stress_history(parameters)
        findings += history.carried_findings("in the stress window", "info")
        stress = simulate(history.scenarios())
    return Measurement(tree, tree.sum(revaluation.values), current, stress, findings)
