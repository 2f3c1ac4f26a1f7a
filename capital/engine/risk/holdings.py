"""What a book holds at one day's close, ready to be revalued."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import cached_property, partial

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, VECTORS, Snapshot
from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days, Flags, Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed, subject_of
from capital.engine.methods.simulation import Revalue
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import claims_of
from capital.engine.pricing.revaluation import Priced, Revaluation, factors_used
from capital.engine.pricing.terms import Terms, Valuation
from capital.engine.risk.calendar_findings import (
    days_no_longer_counted,
    left_out_findings,
    old_calendar_findings,
    on_counted_days,
)
from capital.engine.risk.hidden_risk import PositionReview, Suspects, hidden_risk_findings
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.stress import search_stress_start, stress_scenario_days

# A book with no market risk ties in every stress window, so a few years of them are enough to choose from.
YEARS_SEARCHED_WITHOUT_RISK = 2


class Holdings:
    """The positions that AtRisk prices, and the trades whose P&L vectors the bank supplied.

    A portfolio's *place* is its index in `portfolios`, and a position's *row* is its index in `positions`.
    """

    def __init__(self, book: Book, day: date) -> None:
        self._choose_snapshots(book, day)
        self._gather(book, day)

    def _choose_snapshots(self, book: Book, day: date) -> None:
        book.calendar.require_business_day(day)
        self.book = book
        self.day = day
        self.snapshots = book.snapshots_on(day)
        if not self.snapshots:
            raise InputError(f"No portfolio has positions on or before {day}. Load them, or choose a later day.")
        self.portfolios = sorted({snapshot.portfolio for snapshot in self.snapshots})
        self._place = {portfolio: place for place, portfolio in enumerate(self.portfolios)}

    def _gather(self, book: Book, day: date) -> None:
        """Reads the snapshots' positions, and breaks them into claims."""
        priced = [snapshot for snapshot in self.snapshots if snapshot.kind == POSITIONS]
        contents = [snapshot.content() for snapshot in priced]
        counts = [len(content) for content in contents]
        places = np.array([self._place[snapshot.portfolio] for snapshot in priced], np.int64)
        snapshot_days = np.array([snapshot.day for snapshot in priced], "datetime64[D]")

        self.positions = Positions.joined(contents)
        self.portfolio_of_row = np.repeat(places, counts)
        # This is no method, since a cycle through `self` would keep each partition of a large book in memory.
        self.name_of = partial(_name_of, self.positions["id"], self.portfolios, self.portfolio_of_row)
        self.matured: Flags = self.positions["maturity"] <= np.datetime64(day, "D")
        self.matured_names = [self.name_of(row) for row in np.flatnonzero(self.matured).tolist()]

        day_of_row = np.repeat(snapshot_days, counts)
        # A later change of calendar must not move the payments of a day that is already closed.
        self._valuation = Valuation(day, book.calendar.as_on(day), book.factors, self.name_of, day_of_row, book.quotes)
        self._claims: dict[int, list[Claims]] = {}
        self._by_portfolio: dict[tuple[int, tuple[int, ...]], Revaluation] = {}
        self.claims = self._claims_after(0)
        self.factors = factors_used(self.claims, book.factors, book.currency)
        self.fixings_used = self._valuation.fixings_used
        self.carried_fixings = self._valuation.carried_fixings

    def _claims_after(self, business_days: int) -> list[Claims]:
        if business_days not in self._claims:
            elapsed = (self._valuation.calendar.shift(self.day, business_days) - self.day).days
            self._claims[business_days] = self.claims_of_rows(np.flatnonzero(~self.matured), elapsed)
        return self._claims[business_days]

    def claims_of_rows(self, rows: Ints, elapsed: int) -> list[Claims]:
        """The claims of some of the positions, once so many calendar days have passed."""
        terms = Terms(self.positions, rows, replace(self._valuation, elapsed=elapsed))
        return list(claims_of(terms, self.book.currency))

    def parts(self) -> Iterator["Holdings"]:
        """The holdings in parts whose positions are in memory."""
        yield self

    @cached_property
    def suspects(self) -> Suspects:
        """The positions whose terms show that some of their risk is missed."""
        book = self.book

        def quote_of(factor_name: str) -> float:
            quotes, _ = book.series(factor_name).last_quotes(np.array([self.day], "datetime64[D]"))
            return float(quotes[0])

        review = PositionReview(
            self.positions, ~self.matured, self.portfolio_of_row, self.name_of, book.factors, book.currency, quote_of
        )
        return review.suspects()

    @property
    def factor_names(self) -> set[str]:
        """The names of the factors that scenarios move, and of the fixings and implied volatilities that are read."""
        moved = [self.book.factors.all[place] for place in self.factors]
        names = {factor.name for factor in moved} | self.fixings_used
        if self.book.parameters_on(self.day).covariance == "implied":
            names |= {factor.implied for factor in moved if factor.implied}
        return names

    @cached_property
    def model_factors(self) -> Ints:
        """The factors of the desks that are in the internal model, and not under the standardised approach."""
        parameters = self.book.parameters_on(self.day)
        in_model = [snapshot for snapshot in self.snapshots if not parameters.is_standardised(snapshot.portfolio)]
        if len(in_model) == len(self.snapshots):
            return self.factors
        if not in_model:
            return np.array([], np.int64)
        model_book = replace(self.book, snapshots=by_portfolio(in_model))
        return type(self)(model_book, self.day).factors

    @cached_property
    def volatilities(self) -> dict[str, Ints]:
        """The volatility factors in use, by the risk class of the options that use them."""
        by_class: dict[str, list[Ints]] = {}
        for claims in self.claims:
            for risk_class, factors in claims.volatilities_by_class():
                by_class.setdefault(risk_class, []).append(factors)
        return {risk_class: np.unique(np.concatenate(parts)) for risk_class, parts in by_class.items()}

    @property
    def _vector_snapshots(self) -> list[Snapshot]:
        of_vectors = [snapshot for snapshot in self.snapshots if snapshot.kind == VECTORS]
        return [snapshot for snapshot in of_vectors if snapshot.holds_anything_on(self.day)]

    @cached_property
    def vectors(self) -> dict[int, Vectors]:
        """The supplied vectors by portfolio's place. They are never carried, being priced at their own day's levels."""
        supplied = self._vector_snapshots
        stale = [f"{snapshot.portfolio} (last for {snapshot.day})" for snapshot in supplied if snapshot.day < self.day]
        if stale:
            raise InputError(f"P&L vectors for {self.day} are missing: {listed(stale)}. Load them, or the id none.")
        calendar = self.book.calendar
        return {self._place[snapshot.portfolio]: on_counted_days(snapshot.content(), calendar) for snapshot in supplied}

    @cached_property
    def _days_left_out(self) -> list[Finding]:
        """A warning of the supplied scenarios on days that the calendar no longer counts."""
        by_portfolio = {}
        for snapshot in self._vector_snapshots:
            days = days_no_longer_counted(snapshot.content().days, self.book.calendar)
            if len(days):
                by_portfolio[snapshot.portfolio] = days
        return left_out_findings(by_portfolio, self.book.calendar)

    @contextmanager
    def naming_days_left_out(self) -> Iterator[None]:
        """Adds to a refusal that supplied scenarios were left out, since that may be why a window is short."""
        try:
            yield
        except InputError as error:
            raise InputError(*error.problems, *(finding.message for finding in self._days_left_out)) from None

    @cached_property
    def supplied_series(self) -> list[tuple[int, str]]:
        """The portfolio's place and the risk class of each series that the supplied vectors are summed to."""
        series = []
        for place, vectors in self.vectors.items():
            series += [(place, risk_class) for risk_class in np.unique(vectors.risk_classes).tolist()]
        return series

    def with_supplied(self, historical: Scenarios) -> Scenarios:
        """The historical scenarios, with the supplied series' P&L on their days."""
        pnl_by_place = {place: vectors.on(historical.days) for place, vectors in self.vectors.items()}
        supplied = np.zeros((len(self.supplied_series), len(historical)))
        for row, (place, risk_class) in enumerate(self.supplied_series):
            in_class = self.vectors[place].risk_classes == risk_class
            supplied[row] = pnl_by_place[place][in_class].sum(axis=0)
        return replace(historical, supplied=supplied)

    @cached_property
    def _today(self) -> History:
        today = np.array([self.day], "datetime64[D]")
        return History.of(self.book, self.factors, today, proxies=False).require_usable(last_day_is_shocked=True)

    @property
    def base(self) -> Market:
        """The market at the day's own levels."""
        return Market.at(self.book.factors, self.factors, self._today.levels[:, 0])

    def revaluation(self, owner_of_row: Ints, owners: int, days_passing: int = 0) -> Revaluation:
        """The positions summed to `owners` owners, once some business days have passed."""
        claims = self._claims_after(days_passing)
        return Revaluation(claims, owner_of_row, owners, self.base, self.book.currency, self.name_of)

    def by_position(self, days_passing: int = 0) -> Revaluation:
        """The revaluation in which each position is its own owner."""
        count = len(self.positions)
        return self.revaluation(np.arange(count), count, days_passing)

    def portfolios_after(self, days: int, maturities: tuple[int, ...] = ()) -> Priced:
        """The portfolios once some business days have passed.

        With `maturities`, in business days, a portfolio has a row for what matures by each, and one for the rest.
        """
        if (days, maturities) not in self._by_portfolio:
            calendar = self._valuation.calendar
            ends = np.array([calendar.shift(self.day, ahead) for ahead in maturities], "datetime64[D]")
            buckets = len(maturities) + 1
            owner_of_row = self.portfolio_of_row * buckets + np.searchsorted(ends, self.positions["maturity"])
            self._by_portfolio[days, maturities] = self.revaluation(owner_of_row, len(self.portfolios) * buckets, days)
        return self._by_portfolio[days, maturities]

    @property
    def by_portfolio(self) -> Priced:
        """The portfolios' priced positions, with no time passing."""
        return self.portfolios_after(0)

    @property
    def values(self) -> Floats:
        """Each portfolio's value. It is NaN where supplied vectors came without market values."""
        values = self.by_portfolio.values.copy()
        for place, vectors in self.vectors.items():
            values[place] += vectors.values.sum()
        return values

    def revalue(self, days_passing: int = 0) -> Revalue:
        """The function from scenarios to P&L by portfolio. Supplied vectors stay as they are, whatever time passes."""
        later = self.portfolios_after(days_passing)

        def portfolio_pnl(scenarios: Scenarios) -> Floats:
            # The scenarios come first, because a partitioned book learns its values while it prices them.
            from_moves = later.pnl(scenarios)
            from_time = later.values - self.by_portfolio.values
            pnl = from_moves + from_time[:, None]
            if len(scenarios.supplied):
                for (place, _), series in zip(self.supplied_series, scenarios.supplied, strict=False):
                    pnl[place] += series
            return pnl

        return portfolio_pnl

    def next_day_scenario(self) -> Scenarios:
        """The one scenario that holds the next business day's moves."""
        next_day = np.array([self.book.calendar.shift(self.day, 1)], "datetime64[D]")
        return History.behind(self.book, self.factors, next_day).require_usable().scenarios()

    def next_day_pnl(self, *, time_passes: bool = False) -> dict[str, float]:
        """Hypothetical P&L: the next business day's scenario on these positions. Supplied vectors cannot give it."""
        revalue = self.revalue(1 if time_passes else 0)
        amounts = revalue(self.next_day_scenario())[:, 0].tolist()
        supplied = {snapshot.portfolio for snapshot in self._vector_snapshots}
        return {name: amount for name, amount in zip(self.portfolios, amounts, strict=True) if name not in supplied}

    def history_behind(self, scenario_days: Days) -> History:
        """The history that these days' scenarios are made from. The supplied vectors must have the same days."""
        problems = Problems()
        for place, vectors in self.vectors.items():
            with problems.gathering():
                vectors.require_aligned(scenario_days, self.book.calendar, self.portfolios[place], self.day)
        with self.naming_days_left_out():
            problems.raise_any()
        return History.behind(self.book, self.factors, scenario_days).require_usable()

    def window_history(self, parameters: Parameters) -> History:
        """The history behind the VaR window, which ends on the day."""
        return self.history_behind(self.book.calendar.ending(self.day, parameters.window))

    def stress_history(self, parameters: Parameters) -> History:
        """The history behind the stress window that the parameters fix."""
        days = stress_scenario_days(self.book.calendar, parameters)
        if days[-1].item() > self.day:
            problem = f"The stress window from {days[0]} ends on {days[-1]}, after {self.day}. Start it earlier."
            with self.naming_days_left_out():
                raise InputError(problem)
        return self.history_behind(days)

    def worst_stress_start(self, parameters: Parameters, confidence: float) -> date:
        """The start of the stress window that gives these holdings the highest VaR."""
        self._today.require_usable()
        starts = [self.book.series(name).days[0].item() for name in self.book.factors.names[self.factors].tolist()]
        starts += [self.book.calendar.shift(vectors.days[0].item(), -1) for vectors in self.vectors.values()]
        first = max(starts, default=date(self.day.year - YEARS_SEARCHED_WITHOUT_RISK, 1, 1))
        history = History.of(self.book, self.factors, self.book.calendar.between(first, self.day))
        with self.naming_days_left_out():
            return search_stress_start(history, self._total_pnl, parameters, confidence)

    def _total_pnl(self, historical: Scenarios) -> Floats:
        """The entity's P&L, which is NaN on a day that some supplied vector lacks."""
        is_covered = np.ones(len(historical), bool)
        for vectors in self.vectors.values():
            is_covered &= vectors.covers(historical.days)
        total = np.full(len(historical), np.nan)
        revalue = self.revalue()
        total[is_covered] = revalue(self.with_supplied(historical.take(is_covered))).sum(axis=0)
        return total

    def findings(self) -> list[Finding]:
        """What the approver should know about the day's quotes and positions."""
        findings = self._today.carried_findings(f"to {self.day}", "warning")

        def warn(code: str, text: str, names: list[str]) -> None:
            if names:
                findings.append(Finding(code, "warning", f"{text}: {listed(names)}.", subject_of(names)))

        carried = []
        for snapshot in self.snapshots:
            if snapshot.day < self.day and snapshot.holds_anything_on(snapshot.day):
                carried.append(f"{snapshot.portfolio} (of {snapshot.day})")
        simulated = sorted(name for name in self.factor_names if self.book.factors[name].simulated)
        warn("carried_snapshot", f"Earlier positions were carried to {self.day}", carried)
        warn("matured_position", "Left out, having matured", self.matured_names)
        warn("carried_fixing", "An earlier day's fixing stands in for", sorted(self.carried_fixings))
        warn("simulated_data", "The history of these factors is simulated, not observed", simulated)
        if self.vectors:
            portfolios = listed(self.portfolios[place] for place in self.vectors)
            message = f"The bank's own pricing gave P&L vectors for {portfolios}."
            findings.append(Finding("supplied_vectors", "info", message))
        findings += old_calendar_findings(self.book.calendar, self.day)
        return findings + self._days_left_out + hidden_risk_findings(self.suspects)


def _name_of(ids: np.ndarray, portfolios: list[str], portfolio_of_row: Ints, row: int) -> str:
    return f"position {ids[row]} of {portfolios[portfolio_of_row[row]]}"
