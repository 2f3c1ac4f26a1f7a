"""One method, run on one history: scenarios, their P&L, and each node's distribution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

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
"""Gives owners x scenarios of P&L."""

# Sensitivities are central differences over this share of a standard move.
BUMP = 0.01


def linearised(revalue: Revalue) -> Revalue:
    def response(directions: Scenarios) -> Floats:
        up, down = (revalue(directions.with_matrix(size * directions.matrix())) for size in (BUMP, -BUMP))
        return (up - down) / (2 * BUMP)

    return response


@dataclass(frozen=True, eq=False)
class Simulation:
    parameters: Parameters
    generated: Generated
    horizon: int
    by_node: Floats
    names: Sequence[str]
    fitted_by: "Simulation | None" = None
    _of_parts: list[Finding] = field(default_factory=list)
    """Fits that failed on series made from these. Copies share the list."""

    @cached_property
    def _estimated(self) -> tuple[list[Distribution], list[Finding]]:
        return self.fitted_by._estimated if self.fitted_by else estimate(self.by_node, self.names, self.parameters)

    @property
    def total(self) -> Distribution:
        return self._estimated[0][0]

    @property
    def findings(self) -> list[Finding]:
        return self.generated.findings + self._estimated[1] + self._of_parts

    @property
    def fit(self) -> dict[str, float]:
        return self.generated.fit | self.total.fit

    @property
    def periods(self) -> int:
        """How many scenarios' lengths the horizon is."""
        return self.horizon // self.generated.days

    def measures(self, confidence: float) -> tuple[Floats, Floats]:
        """Each node's VaR and ES over the horizon."""
        if isinstance(self.total, Empirical) and self.parameters.method not in FALLBACKS:
            # Every node is then read by the same rule, which is much quicker done at once.
            scale, rule = math.sqrt(self.periods), self.total.rule
            return scale * value_at_risk(self.by_node, confidence, rule), scale * expected_shortfall(
                self.by_node, confidence
            )
        var, es = np.array([each.measures(confidence, self.periods) for each in self._estimated[0]]).T
        return var, es

    def var(self, confidence: float) -> Floats:
        return self.measures(confidence)[0]

    def es(self, confidence: float) -> Floats:
        return self.measures(confidence)[1]

    def over(self, horizon: int) -> "Simulation":
        """The same scenarios and fits, scaled to another horizon."""
        return replace(self, horizon=horizon, fitted_by=self)

    def total_alone(self) -> "Simulation":
        """Without the other nodes, which then need no fit."""
        return replace(self, by_node=self.by_node[:1], names=self.names[:1], fitted_by=None)

    def of_series(self, series: Floats, names: Sequence[str]) -> "Simulation":
        """The same method on other P&L from these scenarios. A threshold stays that of the total."""
        other = replace(
            self, by_node=np.vstack([self.by_node[:1], series]), names=[self.names[0], *names], fitted_by=None
        )
        self._of_parts.extend(finding for finding in other._estimated[1] if finding.code == "failed_fit")
        return other

    def tail(self, var_confidence: float, es_confidence: float) -> Tail:
        return self.total.tail(var_confidence, es_confidence, self.periods)

    def shares(self, var_confidence: float, es_confidence: float) -> dict[str, Floats]:
        """Each node's contribution to the total's VaR and ES, and by how much the VaR would fall without it."""
        tail = self.tail(var_confidence, es_confidence)
        var, es = tail.contributions(self.by_node[:, tail.scenarios])
        names = [f"the total without {name}" for name in self.names]
        without = self.of_series(self.by_node[0] - self.by_node, names).var(var_confidence)
        return {"var_contribution": var, "es_contribution": es, "incremental_var": without[0] - without[1:]}


def as_method(revalue: Revalue, parameters: Parameters) -> Revalue:
    return linearised(revalue) if parameters.method == "variance_covariance" else revalue


def simulate(
    history: Scenarios,
    revalue: Callable[[int], Revalue],
    tree: Tree,
    parameters: Parameters,
    horizon: int,
    others: OtherVolatilities,
) -> Simulation:
    """`revalue` takes the days that a scenario spans, since time may pass over them."""
    generated = generate(history, parameters, horizon, others)
    pnl = as_method(revalue(generated.days), parameters)
    by_node = np.hstack([tree.sum(pnl(block)) for block in generated.scenarios.blocks()])
    return Simulation(parameters, generated, horizon, by_node, tree.names)
