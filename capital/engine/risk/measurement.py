"""Risk measures for every node of a book's tree on one day, by the method that the parameters choose."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import Parameters
from capital.engine.book.tree import Tree
from capital.engine.core.arrays import Floats
from capital.engine.core.findings import Finding
from capital.engine.methods.covariance import OtherVolatilities
from capital.engine.methods.simulation import Revalue, Simulation, as_method, simulate
from capital.engine.risk.calendar_findings import own_days_findings
from capital.engine.risk.class_pnl import pnl_by_class
from capital.engine.risk.hidden_risk import NO_RISK, hidden_risk_findings
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.search_reach import search_findings
from capital.engine.risk.still_positions import still_positions
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios

TRADING_DAYS_IN_YEAR = 252


def prefixed(where: str, findings: Iterable[Finding]) -> list[Finding]:
    """The findings, with each message saying first where it arose."""
    return [replace(finding, message=f"{where}: {finding.message}") for finding in findings]


@dataclass(frozen=True, eq=False)
class Window:
    """One stretch of history, and the method run on it."""

    measurement: "Measurement"
    history: History
    parameters: Parameters
    label: str
    """What findings call the window."""
    _simulations: dict[int, Simulation] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def scenarios(self) -> Scenarios:
        """The window's days as they happened, with the supplied vectors' P&L."""
        return self.measurement.holdings.with_supplied(self.history.scenarios())

    @property
    def first_day(self) -> date:
        """The day of the first scenario. The history starts one day earlier."""
        return self.history.days[1].item()

    @property
    def last_day(self) -> date:
        """The day of the last scenario."""
        return self.history.days[-1].item()

    def revalue(self, days: int) -> Revalue:
        """The revaluation for scenarios that span some days, over which time passes if the parameters say so."""
        days_passing = days if self.parameters.time_passes == "yes" else 0
        return self.measurement.holdings.revalue(days_passing)

    def over(self, horizon: int) -> Simulation:
        """The method's result for a horizon in business days. It is worked out once."""
        if horizon not in self._simulations:
            if horizon > 1 and self.parameters.scaling == "sqrt":
                self._simulations[horizon] = self.over(1).over(horizon)
            else:
                self._simulations[horizon] = self._simulate(horizon)
        return self._simulations[horizon]

    def _simulate(self, horizon: int) -> Simulation:
        measurement = self.measurement
        others = OtherVolatilities(measurement.implied_deviations, measurement.stressed_deviations)
        return simulate(self.scenarios, self.revalue, measurement.tree, self.parameters, horizon, others)

    def historical_pnl(self) -> Floats:
        """The portfolios x days P&L of the window's days as they happened, whatever the method makes of them."""
        one_day = self.over(1)
        if one_day.generated.scenarios is self.scenarios:
            return one_day.by_node[self.measurement.tree.portfolio_rows]
        return self.revalue(1)(self.scenarios)

    def by_class(self, horizon: int) -> tuple[list[str], Simulation]:
        """The risk classes that can be told apart, and a simulation of the total and then of each class alone."""
        simulation = self.over(horizon)
        revalue = as_method(self.revalue(simulation.generated.days), self.parameters)
        total = simulation.by_node[0]
        by_block = []
        start = 0
        for block in simulation.generated.scenarios.blocks():
            stop = start + len(block)
            by_block.append(pnl_by_class(self.measurement.holdings, block, revalue, total[start:stop]))
            start = stop
        names = list(by_block[0])
        series = np.zeros((len(names), len(total)))
        for row, name in enumerate(names):
            series[row] = np.concatenate([by_class[name] for by_class in by_block])
        return names, simulation.of_series(series, [f"the risk class {name}" for name in names])

    def findings(self) -> list[Finding]:
        """The findings about the window's history, and about the fits that were made on it so far."""
        of_fits: list[Finding] = []
        for simulation in self._simulations.values():
            of_fits += simulation.findings
        where = f"in the {self.label}"
        of_history = self.history.carried_findings(where, "info") + self.history.proxy_findings(where)
        return of_history + prefixed(f"In the {self.label}", dict.fromkeys(of_fits))


@dataclass(frozen=True, eq=False)
class Measurement:
    """One day's holdings under one set of parameters. Each window is made when it is first asked for."""

    holdings: Holdings
    parameters: Parameters
    search_confidence: float
    """The confidence at which the stress window is searched, unless the parameters pin it."""

    @cached_property
    def tree(self) -> Tree:
        """The tree of business units as it stands on the day."""
        holdings = self.holdings
        return Tree((name, holdings.book.units[name].on_or_first(holdings.day)) for name in holdings.portfolios)

    @property
    def values(self) -> Floats:
        """Each node's market value."""
        return self.tree.sum(self.holdings.values)

    @cached_property
    def current(self) -> Window:
        """The VaR window, which ends on the day."""
        return Window(self, self.holdings.window_history(self.parameters), self.parameters, "VaR window")

    @cached_property
    def stress(self) -> Window:
        """The stress window, whose days all have the same weight."""
        parameters = self.parameters
        if parameters.stress_start == SEARCH:
            worst_start = self.holdings.worst_stress_start(parameters, self.search_confidence)
            parameters = replace(parameters, stress_start=worst_start)
        return Window(self, self.holdings.stress_history(parameters), parameters.unweighted(), "stress window")

    def stressed_deviations(self) -> Floats:
        """The standard deviation of one day's move in the stress window, for each series of the scenarios."""
        return self.stress.scenarios.logs().std(axis=1, ddof=1)

    def implied_deviations(self) -> Floats:
        """The implied standard deviation of one day's move, for each series of the scenarios.

        It is NaN where a factor names no implied volatility.
        """
        book = self.holdings.book
        deviations = np.full(len(self.current.scenarios.matrix()), np.nan)
        levels = self.holdings.by_portfolio.base.levels[:, 0]
        today = self.current.history.days[-1:]
        for row, place in enumerate(self.holdings.factors.tolist()):
            factor = book.factors.all[place]
            if not factor.implied:
                continue
            implied = History.of(book, np.array([book.factors.place[factor.implied]]), today).require_usable()
            # A price's implied volatility is of its returns, also where its shock is absolute.
            is_absolute_price = factor.kind == "commodity" and not book.factors.is_relative[place]
            scale = abs(levels[place]) if is_absolute_price else 1.0
            deviations[row] = scale * implied.levels[0, 0] / np.sqrt(TRADING_DAYS_IN_YEAR)
        return deviations

    def findings(self) -> list[Finding]:
        """The findings about all that has been measured so far."""
        # A cached property is among the instance's variables once it has been asked for.
        is_stress_measured = "stress" in vars(self)
        holdings = self.holdings
        findings = holdings.findings() + self.current.findings()
        findings += own_days_findings(holdings.book.calendar, holdings.day)
        findings += hidden_risk_findings({NO_RISK: still_positions(holdings, self.current.scenarios)})
        if is_stress_measured:
            findings += self.stress.findings() + self._search_findings()
        return findings

    def _search_findings(self) -> list[Finding]:
        """What limits the search for the stress window, unless the parameters name the window."""
        holdings = self.holdings
        book = holdings.book
        if self.parameters.stress_start not in (SEARCH, book.stress_starts.on(holdings.day)):
            return []
        factors = [book.factors.all[place] for place in holdings.factors]
        vector_starts = {
            holdings.portfolios[place]: vectors.days[0].item() for place, vectors in holdings.vectors.items()
        }
        return search_findings(book, holdings.day, factors, vector_starts)
