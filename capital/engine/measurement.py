"""Risk measures for every node of a book's tree on one day."""

import math
from dataclasses import dataclass, replace
from datetime import date

from capital.engine.arrays import Floats
from capital.engine.errors import InputError
from capital.engine.findings import Finding
from capital.engine.holdings import Holdings
from capital.engine.measures.contributions import Tail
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

    def tail(self, var_confidence: float, es_confidence: float) -> Tail:
        return Tail.of(self.by_node[0], var_confidence, self.quantile, es_confidence)

    def shares(self, var_confidence: float, es_confidence: float, horizon: int = 1) -> dict[str, Floats]:
        """Each node's contribution to the entity's VaR and ES, and by how much the VaR would fall without it."""
        tail, scale = self.tail(var_confidence, es_confidence), horizon_scale(horizon)
        var, es = tail.contributions(self.by_node[:, tail.scenarios])
        without = replace(self, by_node=self.by_node[0] - self.by_node).var(var_confidence, horizon)
        incremental = self.var(var_confidence, horizon)[0] - without
        return {"var_contribution": scale * var, "es_contribution": scale * es, "incremental_var": incremental}

    def by_class(self, holdings: Holdings) -> dict[str, "Simulation"]:
        """The entity's P&L with one class of risk moving at a time."""
        parts = holdings.pnl_by_class(self.scenarios, self.by_portfolio)
        return {
            name: replace(self, by_portfolio=pnl, by_node=pnl.sum(axis=0, keepdims=True)) for name, pnl in parts.items()
        }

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
    book = holdings.book
    tree = Tree({name: book.units[name].on_or_first(holdings.day) for name in holdings.portfolios})

    def simulate(scenarios: Scenarios) -> Simulation:
        pnl = holdings.pnl(scenarios)
        return Simulation(scenarios, pnl, tree.sum(pnl), parameters.quantile)

    history = holdings.window_history(parameters)
    findings = holdings.findings() + history.carried_findings("in the VaR window", "info")
    findings += history.proxy_findings("in the VaR window")
    current, stress = simulate(history.scenarios()), None
    if stressed:
        if parameters.stress_start == SEARCH:
            parameters = replace(parameters, stress_start=holdings.worst_stress_start(parameters, confidence))
        history = holdings.stress_history(parameters)
        findings += history.carried_findings("in the stress window", "info") + history.proxy_findings(
            "in the stress window"
        )
        stress = simulate(history.scenarios())
    return Measurement(tree, tree.sum(holdings.values), current, stress, findings)
