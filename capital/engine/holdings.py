"""What a book holds at one day's close, ready to be revalued."""

from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.arrays import Days, Flags, Floats, Ints
from capital.engine.book import Book
from capital.engine.errors import InputError, Problems
from capital.engine.findings import Finding, listed
from capital.engine.parameters import Parameters
from capital.engine.positions import Positions
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import claims_of
from capital.engine.pricing.revaluation import Revaluation, factors_used
from capital.engine.pricing.terms import Terms, Valuation
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.risk_classes import class_scenarios
from capital.engine.scenarios.stress import search_stress_start, stress_scenario_days
from capital.engine.snapshots import POSITIONS, VECTORS
from capital.engine.vectors import VECTOR_CLASSES, Vectors


class Holdings:
    """The positions that AtRisk prices, and the trades whose P&L vectors the bank supplied."""

    def __init__(self, book: Book, day: date) -> None:
        book.calendar.require_business_day(day)
        self.book, self.day = book, day
        self.snapshots = book.snapshots_on(day)
        if not self.snapshots:
            raise InputError(f"No portfolio has positions on or before {day}. Load them, or choose a later day.")
        self.portfolios = sorted({snapshot.portfolio for snapshot in self.snapshots})
        self._place = {portfolio: place for place, portfolio in enumerate(self.portfolios)}

        priced = [snapshot for snapshot in self.snapshots if snapshot.kind == POSITIONS]
        parts = [snapshot.content() for snapshot in priced]
        counts = [len(part) for part in parts]
        self.positions = Positions.joined(parts)
        self.portfolio_of_row = np.repeat(np.array([self._place[each.portfolio] for each in priced], np.int64), counts)
        self.matured: Flags = self.positions["maturity"] <= np.datetime64(day, "D")
        snapshot_days = np.repeat(np.array([snapshot.day for snapshot in priced], "datetime64[D]"), counts)
        self._valuation = Valuation(day, book.calendar, book.factors, self.name_of, snapshot_days, book.quotes)
        self.claims = list(
            claims_of(Terms(self.positions, np.flatnonzero(~self.matured), self._valuation), book.currency)
        )
        self.factors = factors_used(self.claims, book.factors, book.currency)

    def name_of(self, row: int) -> str:
        return f"position {self.positions['id'][row]} of {self.portfolios[self.portfolio_of_row[row]]}"

    @property
    def factor_names(self) -> set[str]:
        """Those that scenarios move, and the fixings that were read."""
        return {*self.book.factors.names[self.factors].tolist(), *self._valuation.fixings_used}

    @cached_property
    def vectors(self) -> dict[int, Vectors]:
        """By the portfolio's place. They are never carried, since they were priced at their own day's levels."""
        supplied = [each for each in self.snapshots if each.kind == VECTORS and each.holds_anything_on(self.day)]
        if stale := [f"{each.portfolio} (last for {each.day})" for each in supplied if each.day < self.day]:
            raise InputError(f"P&L vectors for {self.day} are missing: {listed(stale)}. Load them, or the id none.")
        return {self._place[each.portfolio]: each.content() for each in supplied}

    @cached_property
    def _today(self) -> History:
        today = np.array([self.day], "datetime64[D]")
        return History.of(self.book, self.factors, today, proxies=False).require_usable(last_day_is_shocked=True)

    def revaluation(self, owner_of_row: Ints, owners: int) -> Revaluation:
        base = Market.at(self.book.factors, self.factors, self._today.levels[:, 0])
        return Revaluation(self.claims, owner_of_row, owners, base, self.book.currency, self.name_of)

    @cached_property
    def by_portfolio(self) -> Revaluation:
        return self.revaluation(self.portfolio_of_row, len(self.portfolios))

    @property
    def values(self) -> Floats:
        """By portfolio. NaN where supplied vectors came without market values."""
        values = self.by_portfolio.values.copy()
        for place, vectors in self.vectors.items():
            values[place] += vectors.values.sum()
        return values

    def supplied_pnl(self, days: Days, risk_class: str = "") -> Floats:
        pnl = np.zeros((len(self.portfolios), len(days)))
        wanted = [name for name, classes in VECTOR_CLASSES.items() if risk_class in classes]
        for place, vectors in self.vectors.items():
            pnl[place] = vectors.on(days)[np.isin(vectors.risk_classes, wanted) if risk_class else slice(None)].sum(
                axis=0
            )
        return pnl

    def pnl(self, scenarios: Scenarios) -> Floats:
        """Portfolios x historical scenarios."""
        return self.by_portfolio.pnl(scenarios) + self.supplied_pnl(scenarios.days)

    def history_behind(self, scenario_days: Days) -> History:
        problems = Problems()
        for place, vectors in self.vectors.items():
            with problems.gathering():
                vectors.require_aligned(scenario_days, self.book.calendar, self.portfolios[place], self.day)
        problems.raise_any()
        return History.behind(self.book, self.factors, scenario_days).require_usable()

    def window_history(self, parameters: Parameters) -> History:
        return self.history_behind(self.book.calendar.ending(self.day, parameters.window))

    def stress_history(self, parameters: Parameters) -> History:
        days = stress_scenario_days(self.book.calendar, parameters)
        if days[-1].item() > self.day:
            raise InputError(
                f"The stress window from {days[0]} ends on {days[-1]}, after {self.day}. Start it earlier."
            )
        return self.history_behind(days)

    def worst_stress_start(self, parameters: Parameters, confidence: float) -> date:
        self._today.require_usable()

        def total_pnl(scenarios: Scenarios) -> Floats:
            covered = np.all(
                [np.ones(len(scenarios), bool), *(v.covers(scenarios.days) for v in self.vectors.values())], axis=0
            )
            total = np.full(len(scenarios), np.nan)
            total[covered] = self.pnl(scenarios.take(covered)).sum(axis=0)
            return total

        starts = [self.book.series(name).days[0].item() for name in self.book.factors.names[self.factors].tolist()]
        starts += [self.book.calendar.shift(vectors.days[0].item(), -1) for vectors in self.vectors.values()]
        # A book with no market risk ties in every window; two years of them are enough to choose from.
        first = max(starts, default=date(self.day.year - 2, 1, 1))
        history = History.of(self.book, self.factors, self.book.calendar.between(first, self.day))
        return search_stress_start(history, total_pnl, parameters, confidence)

    @cached_property
    def volatilities(self) -> dict[str, Ints]:
        """The volatility factors in use, by the risk class of the options that use them."""
        by_class: dict[str, list[Ints]] = {}
        for claims in self.claims:
            for name, factors in claims.volatilities_by_class():
                by_class.setdefault(name, []).append(factors)
        return {name: np.unique(np.concatenate(parts)) for name, parts in by_class.items()}

    def pnl_by_class(self, scenarios: Scenarios, whole: Floats) -> dict[str, Floats]:
        """Portfolios x scenarios for each risk class that can be told apart. `whole` has everything moving."""
        supplied = {name for vectors in self.vectors.values() for name in vectors.risk_classes.tolist()}
        if "" in supplied:
            return {}
        # Classes often coincide with one another, with the whole or with no move, and are then priced once.
        priced = {scenarios.moves.tobytes(): whole - self.supplied_pnl(scenarios.days)}
        priced[bytes(scenarios.moves.nbytes)] = np.zeros_like(whole)
        by_class = {}
        for name, part in class_scenarios(scenarios, self.book.factors, self.volatilities, "equity" not in supplied):
            if (key := part.moves.tobytes()) not in priced:
                priced[key] = self.by_portfolio.pnl(part)
            by_class[name] = priced[key] + self.supplied_pnl(scenarios.days, name)
        return by_class

    def next_day_pnl(self) -> dict[str, float]:
        """Hypothetical P&L: the next business day's scenario on these positions. Supplied vectors cannot give it."""
        next_day = np.array([self.book.calendar.shift(self.day, 1)], "datetime64[D]")
        pnl = self.by_portfolio.pnl(History.behind(self.book, self.factors, next_day).require_usable().scenarios())
        supplied = {
            each.portfolio for each in self.snapshots if each.kind == VECTORS and each.holds_anything_on(self.day)
        }
        return {
            name: amount
            for name, amount in zip(self.portfolios, pnl[:, 0].tolist(), strict=True)
            if name not in supplied
        }

    def findings(self) -> list[Finding]:
        carried = [s for s in self.snapshots if s.day < self.day and s.holds_anything_on(s.day)]
        factors = self.book.factors
        lists = {
            "carried_snapshot": (
                f"Earlier positions were carried to {self.day}",
                [f"{s.portfolio} (of {s.day})" for s in carried],
            ),
            "matured_position": (
                "Left out, having matured since their snapshot",
                [self.name_of(r) for r in np.flatnonzero(self.matured).tolist()],
            ),
            "carried_fixing": ("An earlier day's fixing stands in for", sorted(self._valuation.carried_fixings)),
            "simulated_data": (
                "The history of these factors is simulated, not observed",
                sorted(name for name in self.factor_names if factors[name].simulated),
            ),
        }
        findings = self._today.carried_findings(f"to {self.day}", "warning")
        findings += [
            Finding(code, "warning", f"{text}: {listed(items)}.") for code, (text, items) in lists.items() if items
        ]
        if self.vectors:
            names = listed(self.portfolios[place] for place in self.vectors)
            findings.append(
                Finding("supplied_vectors", "info", f"The bank's own pricing gave P&L vectors for {names}.")
            )
        return findings
