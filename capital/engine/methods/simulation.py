"""One method, run on one history: scenarios, their P&L, and each node's distribution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding
from capital.engine.measures.contributions import Tail
from capital.engine.measures.empirical import expected_shortfall, value_at_risk
from capital.engine.methods.covariance import OtherVolatilities
from capital.engine.methods.distributions import Distribution, Empirical
from capital.engine.methods.estimators import FALLBACKS, estimate
from capital.engine.methods.generators import Generated, generate
from capital.engine.scenarios.moves import Scenarios

Revalue = Callable[[Scenarios], Floats]
"""Gives the P&L of scenarios, in the shape (portfolios or positions, scenarios)."""

# Sensitivities are central differences over this share of a standard move.
BUMP = 0.01


def linearised(revalue: Revalue) -> Revalue:
    """A revaluation that gives only the first-order P&L of each scenario."""

    def first_order_pnl(scenarios: Scenarios) -> Floats:
        moves = scenarios.matrix()
        up = revalue(scenarios.with_matrix(BUMP * moves))
        down = revalue(scenarios.with_matrix(-BUMP * moves))
        return (up - down) / (2 * BUMP)

    return first_order_pnl


class _Estimates(NamedTuple):
    distributions: list[Distribution]
    findings: list[Finding]


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each node's P&L on a method's scenarios, and the figures over a horizon that follow from it."""

    parameters: Parameters
    generated: Generated
    horizon: int
    """In days."""
    by_node: Floats
    """Nodes x scenarios of P&L. The first row is the total."""
    names: Sequence[str]
    fitted_by: "Simulation | None" = None
    """A simulation of the same P&L over another horizon, whose fits are used again."""
    _derived_findings: list[Finding] = field(default_factory=list)
    """The fits that failed in `of_series`. Copies share the list."""

    @cached_property
    def _estimates(self) -> _Estimates:
        if self.fitted_by:
            return self.fitted_by._estimates
        return _Estimates(*estimate(self.by_node, self.names, self.parameters))

    @property
    def total(self) -> Distribution:
        """The distribution of the total's P&L."""
        return self._estimates.distributions[0]

    @property
    def findings(self) -> list[Finding]:
        return self.generated.findings + self._estimates.findings + self._derived_findings

    @property
    def fit(self) -> dict[str, float]:
        """The fitted parameters of the scenarios and of the total's distribution."""
        return self.generated.fit | self.total.fit

    @property
    def periods(self) -> int:
        """How many scenarios' lengths the horizon is."""
        return self.horizon // self.generated.days

    def measures(self, confidence: float) -> tuple[Floats, Floats]:
        """Each node's VaR and ES over the horizon."""
        if isinstance(self.total, Empirical) and self.parameters.method not in FALLBACKS:
            # Every node is then read by the same rule, which is much quicker done at once.
            scale = math.sqrt(self.periods)
            var = value_at_risk(self.by_node, confidence, self.total.rule)
            es = expected_shortfall(self.by_node, confidence)
            return scale * var, scale * es
        distributions = self._estimates.distributions
        figures = np.array([distribution.measures(confidence, self.periods) for distribution in distributions])
        return figures[:, 0], figures[:, 1]

    def var(self, confidence: float) -> Floats:
        """Each node's VaR over the horizon."""
        return self.measures(confidence)[0]

    def es(self, confidence: float) -> Floats:
        """Each node's ES over the horizon."""
        return self.measures(confidence)[1]

    def over(self, horizon: int) -> "Simulation":
        """The same scenarios and fits, scaled to another horizon."""
        return replace(self, horizon=horizon, fitted_by=self)

    def total_alone(self) -> "Simulation":
        """The simulation of the total alone, which spares the other nodes their fits."""
        return replace(self, by_node=self.by_node[:1], names=self.names[:1], fitted_by=None)

    def of_series(self, series: Floats, names: Sequence[str]) -> "Simulation":
        """The same method on other series x scenarios of P&L.

        The total stays as the first row, since a threshold in the parameters is the total's.
        """
        rows = np.vstack([self.by_node[:1], series])
        derived = replace(self, by_node=rows, names=[self.names[0], *names], fitted_by=None)
        for finding in derived._estimates.findings:
            if finding.code == "failed_fit":
                self._derived_findings.append(finding)
        return derived

    def tail(self, var_confidence: float, es_confidence: float) -> Tail:
        """The scenarios and weights that make the total's VaR and ES over the horizon."""
        return self.total.tail(var_confidence, es_confidence, self.periods)

    def shares(self, var_confidence: float, es_confidence: float) -> dict[str, Floats]:
        """Each node's contribution to the total's VaR and ES, and by how much the VaR would fall without it."""
        tail = self.tail(var_confidence, es_confidence)
        var_contribution, es_contribution = tail.contributions(self.by_node[:, tail.scenarios])
        names = [f"the total without {name}" for name in self.names]
        var = self.of_series(self.by_node[0] - self.by_node, names).var(var_confidence)
        total_var = var[0]
        var_without_node = var[1:]
        return {
            "var_contribution": var_contribution,
            "es_contribution": es_contribution,
            "incremental_var": total_var - var_without_node,
        }


def as_method(revalue: Revalue, parameters: Parameters) -> Revalue:
    """The revaluation as the method uses it: to first order for variance-covariance, and in full for the others."""
    return linearised(revalue) if parameters.method == "variance_covariance" else revalue


def simulate(
    history: Scenarios,
    revalue: Callable[[int], Revalue],
    tree: Tree,
    parameters: Parameters,
    horizon: int,
    others: OtherVolatilities,
) -> Simulation:
    """Runs the parameters' method on a history of one-day scenarios.

    `revalue` makes the revaluation for scenarios that span so many days, since time may pass over them.
    """
    generated = generate(history, parameters, horizon, others)
    portfolio_pnl = as_method(revalue(generated.days), parameters)
    by_node = np.hstack([tree.sum(portfolio_pnl(block)) for block in generated.scenarios.blocks()])
    return Simulation(parameters, generated, horizon, by_node, tree.names)
