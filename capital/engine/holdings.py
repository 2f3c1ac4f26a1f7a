"""A book's positions at one day's close, ready to be revalued."""

from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.arrays import Days, Floats, Ints
from capital.engine.book import Book
from capital.engine.errors import InputError
from capital.engine.findings import Finding, listed
from capital.engine.parameters import Parameters
from capital.engine.positions import Positions
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import claims_of
from capital.engine.pricing.revaluation import Revaluation, factors_used
from capital.engine.pricing.terms import Terms
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.risk_classes import class_scenarios
from capital.engine.scenarios.stress import search_stress_start, stress_scenario_days


class Holdings:
    def __init__(self, book: Book, day: date) -> None:
        book.calendar.require_business_day(day)
        self.book, self.day = book, day
        self.snapshots = book.snapshots_on(day)
        if not self.snapshots:
            raise InputError(f"No portfolio has positions on or before {day}. Load them, or choose a later day.")
        self.portfolios = [snapshot.portfolio for snapshot in self.snapshots]
        parts = [snapshot.positions() for snapshot in self.snapshots]
        self.positions = Positions.joined(parts)
        self.portfolio_of_row = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        self._matured = self.positions["maturity"] <= np.datetime64(day, "D")
        terms = Terms(self.positions, np.flatnonzero(~self._matured), day, book.factors, self.name_of)
        self.claims = claims_of(terms, book.currency)
        self.factors = factors_used(self.claims, book.factors, book.currency)

    def name_of(self, row: int) -> str:
        return f"position {self.positions['id'][row]} of {self.portfolios[self.portfolio_of_row[row]]}"

    @cached_property
    def _today(self) -> History:
        today = np.array([self.day], "datetime64[D]")
        return History.of(self.book, self.factors, today).require_usable(last_day_is_shocked=True)

    @cached_property
    def by_portfolio(self) -> Revaluation:
        base = Market.at(self.book.factors, self.factors, self._today.levels[:, 0])
        owners = len(self.portfolios)
        return Revaluation(self.claims, self.portfolio_of_row, owners, base, self.book.currency, self.name_of)

    def history_behind(self, scenario_days: Days) -> History:
        return History.behind(self.book, self.factors, scenario_days).require_usable()

    def window_history(self, parameters: Parameters) -> History:
        return self.history_behind(self.book.calendar.ending(self.day, parameters.window))

    def stress_history(self, parameters: Parameters) -> History:
        days = stress_scenario_days(self.book.calendar, parameters)
        if days[-1].item() > self.day:
            raise InputError(
                f"The stress window from {days[0]} ends on {days[-1]}, after {self.day}. "
                "Choose an earlier stress_start."
            )
        return self.history_behind(days)

    def worst_stress_start(self, parameters: Parameters, confidence: float) -> date:
        revaluation = self.by_portfolio
        return search_stress_start(
            self.book, self.day, self.factors, lambda moves: revaluation.pnl(moves).sum(axis=0), parameters, confidence
        )

    @cached_property
    def _volatilities(self) -> dict[str, Ints]:
        by_class: dict[str, Ints] = {}
        for claims in self.claims:
            for name, factors in claims.volatilities_by_class(self.book.factors):
                by_class[name] = np.union1d(by_class.get(name, factors), factors)
        return by_class

    def pnl_by_class(self, scenarios: Scenarios, whole: Floats) -> dict[str, Floats | None]:
        """Portfolios x scenarios for each risk class. `whole` is the P&L with everything moving."""
        # Classes often coincide with one another, with the whole or with no move, and are then priced once.
        priced = {scenarios.moves.tobytes(): whole, bytes(scenarios.moves.nbytes): np.zeros_like(whole)}
        by_class: dict[str, Floats | None] = {}
        for name, part in class_scenarios(scenarios, self.book.factors, self._volatilities).items():
            if part is not None and (key := part.moves.tobytes()) not in priced:
                priced[key] = self.by_portfolio.pnl(part)
            by_class[name] = None if part is None else priced[key]
        return by_class

    def next_day_pnl(self) -> Floats:
        """Each portfolio's hypothetical P&L: the next business day's scenario on these positions."""
        next_day = np.array([self.book.calendar.shift(self.day, 1)], "datetime64[D]")
        return self.by_portfolio.pnl(self.history_behind(next_day).scenarios())[:, 0]

    def findings(self) -> list[Finding]:
        findings = self._today.carried_findings(f"to {self.day}", "warning")
        carried = [s for s in self.snapshots if s.day < self.day and s.holds_anything_on(s.day)]
        if carried:
            snapshots = listed(f"{snapshot.portfolio} (of {snapshot.day})" for snapshot in carried)
            message = f"Earlier positions were carried to {self.day}: {snapshots}."
            findings.append(Finding("carried_snapshot", "warning", message))
        if self._matured.any():
            names = listed(self.name_of(row) for row in np.flatnonzero(self._matured).tolist())
            message = f"Left out, having matured since their snapshot: {names}."
            findings.append(Finding("matured_position", "warning", message))
        if simulated := [self.book.factors.all[f].name for f in self.factors if self.book.factors.all[f].simulated]:
            message = f"The history of these factors is simulated, not observed: {listed(simulated)}."
            findings.append(Finding("simulated_data", "warning", message))
        return findings
