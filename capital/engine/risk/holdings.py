"""What a book holds at one day's close, ready to be revalued."""

from dataclasses import replace
from datetime import date
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from capital.engine.book.book import Book, by_portfolio
from capital.engine.book.parameters import Parameters
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import POSITIONS, VECTORS
from capital.engine.book.vectors import VECTOR_CLASSES, Vectors
from capital.engine.core.arrays import Days, Flags, Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.methods.simulation import Revalue
from capital.engine.pricing.claims.base import Claims
from capital.engine.pricing.market import Market
from capital.engine.pricing.registry import claims_of
from capital.engine.pricing.revaluation import Priced, Revaluation, factors_used
from capital.engine.pricing.terms import Terms, Valuation
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.risk_classes import class_scenarios
from capital.engine.scenarios.stress import search_stress_start, stress_scenario_days

# A larger book is not kept in memory after its use.
MOST_POSITIONS_KEPT = 2000


def _name_of(ids: np.ndarray, portfolios: list[str], portfolio_of_row: Ints, row: int) -> str:
    return f"position {ids[row]} of {portfolios[portfolio_of_row[row]]}"


class Holdings:
    """The positions that AtRisk prices, and the trades whose P&L vectors the bank supplied."""

    _latest: ClassVar["Holdings | None"] = None

    def __init__(self, book: Book, day: date) -> None:
        # Each close needs the day before again, for hypothetical P&L. Nothing here changes, so the work is shared.
        if (latest := Holdings._latest) and latest.book is book and latest.day == day:
            vars(self).update(vars(latest))
        else:
            self._gather(book, day)
            is_small = len(self.positions) <= MOST_POSITIONS_KEPT and all(s.kind == POSITIONS for s in self.snapshots)
            Holdings._latest = self if is_small else None

    def _choose_snapshots(self, book: Book, day: date) -> None:
        book.calendar.require_business_day(day)
        self.book, self.day = book, day
        self.snapshots = book.snapshots_on(day)
        if not self.snapshots:
            raise InputError(f"No portfolio has positions on or before {day}. Load them, or choose a later day.")
        self.portfolios = sorted({snapshot.portfolio for snapshot in self.snapshots})
        self._place = {portfolio: place for place, portfolio in enumerate(self.portfolios)}

    def _gather(self, book: Book, day: date) -> None:
        self._choose_snapshots(book, day)
        priced = [snapshot for snapshot in self.snapshots if snapshot.kind == POSITIONS]
        parts = [snapshot.content() for snapshot in priced]
        counts = [len(part) for part in parts]
        self.positions = Positions.joined(parts)
        self.portfolio_of_row = np.repeat(np.array([self._place[each.portfolio] for each in priced], np.int64), counts)
        # Not a method: a cycle through `self` would keep each piece of a large book in memory.
        self.name_of = partial(_name_of, self.positions["id"], self.portfolios, self.portfolio_of_row)
        self.matured: Flags = self.positions["maturity"] <= np.datetime64(day, "D")
        snapshot_days = np.repeat(np.array([snapshot.day for snapshot in priced], "datetime64[D]"), counts)
        self._valuation = Valuation(day, book.calendar, book.factors, self.name_of, snapshot_days, book.quotes)
        self._claims: dict[int, list[Claims]] = {}
        self._by_portfolio: dict[tuple[int, tuple[int, ...]], Revaluation] = {}
        self.claims = self._claims_after(0)
        self.factors = factors_used(self.claims, book.factors, book.currency)
        self.fixings_used, self.carried_fixings = self._valuation.fixings_used, self._valuation.carried_fixings
        self.matured_names = [self.name_of(row) for row in np.flatnonzero(self.matured).tolist()]

    def _claims_after(self, business_days: int) -> list[Claims]:
        if business_days not in self._claims:
            elapsed = (self.book.calendar.shift(self.day, business_days) - self.day).days
            terms = Terms(self.positions, np.flatnonzero(~self.matured), replace(self._valuation, elapsed=elapsed))
            self._claims[business_days] = list(claims_of(terms, self.book.currency))
        return self._claims[business_days]

    @property
    def factor_names(self) -> set[str]:
        """Those that scenarios move, and the fixings and implied volatilities that are read."""
        moved = [self.book.factors.all[place] for place in self.factors]
        uses_implied = self.book.parameters_on(self.day).covariance == "implied"
        implied = {factor.implied for factor in moved if factor.implied and uses_implied}
        return {factor.name for factor in moved} | implied | self.fixings_used

    @cached_property
    def model_factors(self) -> Ints:
        """Those of the desks in the FRTB's model."""
        is_outside = self.book.parameters_on(self.day).is_standardised
        inside = [each for each in self.snapshots if not is_outside(each.portfolio)]
        if len(inside) == len(self.snapshots):
            return self.factors
        return (
            type(self)(replace(self.book, snapshots=by_portfolio(inside)), self.day).factors
            if inside
            else self.factors[:0]
        )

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

    @property
    def base(self) -> Market:
        return Market.at(self.book.factors, self.factors, self._today.levels[:, 0])

    def revaluation(self, owner_of_row: Ints, owners: int, days_passing: int = 0) -> Revaluation:
        return Revaluation(
            self._claims_after(days_passing), owner_of_row, owners, self.base, self.book.currency, self.name_of
        )

    def portfolios_after(self, days: int, maturities: tuple[int, ...] = ()) -> Priced:
        """With `maturities`, in business days, a portfolio has a row for what matures by each, and one for the rest."""
        if (days, maturities) not in self._by_portfolio:
            ends, rows = (
                np.array([self.book.calendar.shift(self.day, n) for n in maturities], "datetime64[D]"),
                len(maturities) + 1,
            )
            owners = self.portfolio_of_row * rows + np.searchsorted(ends, self.positions["maturity"])
            self._by_portfolio[days, maturities] = self.revaluation(owners, len(self.portfolios) * rows, days)
        return self._by_portfolio[days, maturities]

    @property
    def by_portfolio(self) -> Priced:
        return self.portfolios_after(0)

    @property
    def values(self) -> Floats:
        """By portfolio. NaN where supplied vectors came without market values."""
        values = self.by_portfolio.values.copy()
        for place, vectors in self.vectors.items():
            values[place] += vectors.values.sum()
        return values

    @cached_property
    def supplied_series(self) -> list[tuple[int, str]]:
        """The supplied vectors are summed to one series for each portfolio and risk class."""
        return [(place, name) for place, each in self.vectors.items() for name in np.unique(each.risk_classes).tolist()]

    def with_supplied(self, historical: Scenarios) -> Scenarios:
        on_days = {place: vectors.on(historical.days) for place, vectors in self.vectors.items()}
        series = [
            on_days[place][self.vectors[place].risk_classes == name].sum(axis=0) for place, name in self.supplied_series
        ]
        return replace(historical, supplied=np.array(series).reshape(len(series), len(historical)))

    def revalue(self, days_passing: int = 0) -> Revalue:
        """By portfolio. Supplied vectors stay as they are, whatever time passes."""
        later = self.portfolios_after(days_passing)

        def pnl(scenarios: Scenarios) -> Floats:
            by_portfolio = later.pnl(scenarios) + (later.values - self.by_portfolio.values)[:, None]
            for (place, _), series in zip(
                self.supplied_series if len(scenarios.supplied) else (), scenarios.supplied, strict=False
            ):
                by_portfolio[place] += series
            return by_portfolio

        return pnl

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
            total[covered] = self.revalue()(self.with_supplied(scenarios.take(covered))).sum(axis=0)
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

    def pnl_by_class(self, scenarios: Scenarios, revalue: Revalue, whole: Floats) -> dict[str, Floats]:
        """The entity's P&L for each risk class that can be told apart. `whole` has everything moving."""
        supplied = [name for _, name in self.supplied_series]
        if "" in supplied:
            return {}
        # Classes often coincide with one another, with the whole or with no move, and are then priced once.
        everything = scenarios.matrix() + 0.0
        priced, by_class = {everything.tobytes(): whole, bytes(everything.nbytes): np.zeros_like(whole)}, {}
        for name, part in class_scenarios(scenarios, self.book.factors, self.volatilities, "equity" not in supplied):
            belongs = np.array([name in VECTOR_CLASSES[each] for each in supplied], bool)
            part = replace(part, supplied=scenarios.supplied * belongs[:, None] + 0.0)
            if (key := part.matrix().tobytes()) not in priced:
                priced[key] = revalue(part).sum(axis=0)
            by_class[name] = priced[key]
        return by_class

    def next_day_pnl(self, *, time_passes: bool = False) -> dict[str, float]:
        """Hypothetical P&L: the next business day's scenario on these positions. Supplied vectors cannot give it."""
        next_day = np.array([self.book.calendar.shift(self.day, 1)], "datetime64[D]")
        pnl = self.revalue(int(time_passes))(
            History.behind(self.book, self.factors, next_day).require_usable().scenarios()
        )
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
                self.matured_names,
            ),
            "carried_fixing": ("An earlier day's fixing stands in for", sorted(self.carried_fixings)),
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
