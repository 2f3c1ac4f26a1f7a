"""Risk measures for every node of a book's tree on one day, by the method that the parameters choose."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.book.parameters import SEARCH, Parameters
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding
from capital.engine.methods.covariance import OtherVolatilities
from capital.engine.methods.simulation import Revalue, Simulation, as_method, simulate
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios

TRADING_DAYS_IN_YEAR = 252


def prefixed(where: str, findings: Iterable[Finding]) -> list[Finding]:
    return [replace(finding, message=f"{where}: {finding.message}") for finding in findings]


@dataclass(frozen=True, eq=False)
class Window:
    """One stretch of history, and the method run on it."""

    measurement: "Measurement"
    history: History
    parameters: Parameters
    label: str

    @cached_property
    def scenarios(self) -> Scenarios:
        return self.measurement.holdings.with_supplied(self.history.scenarios())

    @property
    def first_day(self) -> date:
        return self.history.days[1].item()

    @property
    def last_day(self) -> date:
        return self.history.days[-1].item()

    def revalue(self, days: int) -> Revalue:
        return self.measurement.holdings.revalue(days if self.parameters.time_passes == "yes" else 0)

    def _simulate(self, horizon: int) -> Simulation:
        measurement = self.measurement
        others = OtherVolatilities(
            measurement.implied_deviations, lambda: measurement.stress.scenarios.logs().std(axis=1, ddof=1)
        )
        return simulate(self.scenarios, self.revalue, measurement.tree, self.parameters, horizon, others)

    @cached_property
    def _simulations(self) -> dict[int, Simulation]:
        return {}

    def over(self, horizon: int) -> Simulation:
        if horizon not in self._simulations:
            is_scaled = horizon > 1 and self.parameters.scaling == "sqrt"
            self._simulations[horizon] = self.over(1).over(horizon) if is_scaled else self._simulate(horizon)
        return self._simulations[horizon]

    def historical_pnl(self) -> Floats:
        """Portfolios x the window's days as they happened, whatever the method makes of them."""
        daily = self.over(1)
        is_plain = daily.generated.scenarios is self.scenarios
        return daily.by_node[self.measurement.tree.portfolio_rows] if is_plain else self.revalue(1)(self.scenarios)

    def by_class(self, horizon: int) -> tuple[list[str], Simulation]:
        """The risk classes that can be told apart, and the total followed by each of them moving alone."""
        simulation, holdings = self.over(horizon), self.measurement.holdings
        revalue, start, parts = as_method(self.revalue(simulation.generated.days), self.parameters), 0, []
        for block in simulation.generated.scenarios.blocks():
            parts.append(holdings.pnl_by_class(block, revalue, simulation.by_node[0, start : start + len(block)]))
            start += len(block)
        names = list(parts[0])
        series = np.array([np.concatenate([part[name] for part in parts]) for name in names]).reshape(len(names), start)
        return names, simulation.of_series(series, [f"the risk class {name}" for name in names])

    def findings(self) -> list[Finding]:
        where = f"in the {self.label}"
        of_fits = dict.fromkeys(finding for each in self._simulations.values() for finding in each.findings)
        fits = prefixed(f"In the {self.label}", of_fits)
        return self.history.carried_findings(where, "info") + self.history.proxy_findings(where) + fits


@dataclass(frozen=True, eq=False)
class Measurement:
    holdings: Holdings
    parameters: Parameters
    search_confidence: float
    """What the stress window is searched at, unless the parameters pin it."""

    @cached_property
    def tree(self) -> Tree:
        holdings = self.holdings
        return Tree((name, holdings.book.units[name].on_or_first(holdings.day)) for name in holdings.portfolios)

    @property
    def values(self) -> Floats:
        return self.tree.sum(self.holdings.values)

    @cached_property
    def current(self) -> Window:
        return Window(self, self.holdings.window_history(self.parameters), self.parameters, "VaR window")

    @cached_property
    def stress(self) -> Window:
        parameters = self.parameters
        if parameters.stress_start == SEARCH:
            parameters = replace(
                parameters, stress_start=self.holdings.worst_stress_start(parameters, self.search_confidence)
            )
        return Window(self, self.holdings.stress_history(parameters), parameters.unweighted(), "stress window")

    def implied_deviations(self) -> Floats:
        """Of one day's move, for each series of the scenarios. NaN where a factor names no implied volatility."""
        holdings, factors = self.holdings, self.holdings.book.factors
        deviations, base = (
            np.full(len(self.current.scenarios.matrix()), np.nan),
            holdings.by_portfolio.base.levels[:, 0],
        )
        for row, place in enumerate(holdings.factors.tolist()):
            if name := factors.all[place].implied:
                today = History.of(holdings.book, np.array([factors.place[name]]), self.current.history.days[-1:])
                # A price's implied volatility is of its returns, also where its shock is absolute.
                unit = base[place] if factors.all[place].kind == "commodity" and not factors.is_relative[place] else 1.0
                deviations[row] = abs(unit) * today.require_usable().levels[0, 0] / np.sqrt(TRADING_DAYS_IN_YEAR)
        return deviations

    def findings(self) -> list[Finding]:
        """Of what has been measured so far."""
        stress = self.stress.findings() if "stress" in vars(self) else []
        return self.holdings.findings() + self.current.findings() + stress
