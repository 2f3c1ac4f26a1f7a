"""The partial runs: ten-day P&L by desk, when only some factors move. Runs that move the same factors are one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import filterfalse

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.measures.rolling import rolling_var_and_es
from capital.engine.regimes.frtb.classes import FactorClass, classify
from capital.engine.regimes.frtb.formulas import cascade
from capital.engine.regimes.frtb.rules import ALL, CATEGORIES, FULL_CURRENT, HORIZONS, REDUCED_STRESS, RULES, SETS
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.stress import TIE_TOLERANCE

MOVE_DAYS = HORIZONS[0]
EARLIEST_REQUIRED = date(2007, 1, 1)


def window_days(book: Book, day: date, *, stress: bool) -> Days:
    """The business days whose levels it takes. Its scenarios end on all but the first ten."""
    last, start = day, book.parameters_on(day).frtb_stress_start
    if stress:
        if not isinstance(start, date):
            raise InputError("No FRTB stress window has been fixed. Set frtb_stress_start.")
        if (last := book.calendar.shift(book.calendar.shift(start, 0), RULES["scenarios"] - 1)) > day:
            raise InputError(f"The FRTB stress window from {start} ends on {last}, after {day}. Start it earlier.")
    return book.calendar.ending(last, RULES["scenarios"] + MOVE_DAYS)


def ten_day_moves(history: History) -> Scenarios:
    levels, relative = history.levels, history.book.factors.is_relative[history.factors]
    moves = levels[:, MOVE_DAYS:] - levels[:, :-MOVE_DAYS]
    with np.errstate(divide="ignore", invalid="ignore"):  # Callers leave out the unusable scenarios.
        moves[relative] /= levels[relative, :-MOVE_DAYS]
    return Scenarios(history.days[MOVE_DAYS:], history.factors, relative, moves)


@dataclass(eq=False)
class PartialRuns:
    holdings: Holdings

    def __post_init__(self) -> None:
        holdings = self.holdings
        self.book, self.day, parameters = holdings.book, holdings.day, holdings.book.parameters_on(holdings.day)
        if unknown := sorted(set(parameters.desks_outside) - {name.lower() for name in self.book.units}):
            raise InputError(f"standardised_desks: {listed(unknown)} is no portfolio. Correct the name.")
        self.in_model = np.array([not parameters.is_standardised(name) for name in holdings.portfolios], bool)
        self.classes: list[FactorClass] = classify(self.book, self.day, holdings.model_factors, holdings.volatilities)
        self.findings: list[Finding] = []

    def _moving(self, which: str, category: str, horizon: int) -> Flags:
        return np.array(
            [
                (each.modellable if which == FULL_CURRENT else each.reduced_set)
                and category in (ALL, each.category)
                and each.horizon >= horizon
                for each in self.classes
            ],
            bool,
        )

    def _history(self, days: Days, which: str) -> History:
        return History.of(self.book, self.holdings.model_factors[self._moving(which, ALL, 0)], days)

    def _priced(self, moves: Scenarios, runs: list[tuple[str, str]]) -> Iterator[Floats]:
        """For each set and category, horizons x desks x scenarios."""
        priced, known = self.holdings.portfolios_after(0, HORIZONS[:-1]), dict[bytes, Floats]()
        has_moves, desks = np.isin(self.holdings.model_factors, moves.factors), len(self.in_model)
        for which, category in runs:
            pnl = np.zeros((len(HORIZONS), desks, len(moves)))
            for level, horizon in enumerate(HORIZONS):
                if (moving := self._moving(which, category, horizon)[has_moves]).any():
                    if (key := moving.tobytes()) not in known:
                        part = Scenarios(
                            moves.days, moves.factors[moving], moves.is_relative[moving], moves.moves[moving]
                        )
                        known[key] = priced.pnl(part).reshape(desks, len(HORIZONS), -1)
                    # Article 325bd(4): a position's maturity caps the horizon of its factors.
                    pnl[level] = known[key][:, level:].sum(axis=1)
            yield pnl * self.in_model[:, None]

    def _add_supplied(self, pnl: Floats, days: dict[str, Days]) -> None:
        problems, given = Problems(), {each.portfolio: each for each in self.book.cascades_on(self.day)}
        places = {self.holdings.portfolios[place]: place for place in self.holdings.vectors}
        for name in filterfalse(self.book.parameters_on(self.day).is_standardised, sorted({*given, *places})):
            if name not in given or (place := places.get(name)) is None:
                problems.add(
                    f"{name} needs both its P&L vectors and its frtb_vectors for {self.day}, or neither. Load the"
                    " other, or withdraw the frtb_vectors with the set none."
                )
                continue
            vectors, present = given[name].content(), np.zeros(pnl.shape[:3], bool)
            for run, row in zip(vectors.ids.tolist(), vectors.pnl, strict=True):
                which, category, horizon = run.split()
                at, own = (
                    (SETS.index(which), (ALL, *CATEGORIES).index(category), HORIZONS.index(int(horizon))),
                    vectors.days[~np.isnan(row)],
                )
                if len(wrong := np.setxor1d(own, days[which])):
                    problems.add(
                        f"The frtb_vectors of {name} for '{run}' must have the scenarios from {days[which][0]} to"
                        f" {days[which][-1]}. Missing or stray: {listed(wrong, 3)}."
                    )
                else:
                    pnl[at][place] += row[~np.isnan(row)]
                present[at] = True
            # A run with no factor may be left out, but not one that another run shows to have a factor.
            needed = np.logical_or.accumulate(present[..., ::-1], axis=2)[..., ::-1]
            needed[:, 0] |= needed[:, 1:].any(axis=1)
            needed[:, 0, 0] = True
            needed[1:] = needed[1:].any(axis=0)
            needed[0] |= needed[1]
            lacking = [f"{SETS[a]} {(ALL, *CATEGORIES)[b]} {HORIZONS[c]}" for a, b, c in np.argwhere(needed & ~present)]
            lacking += [
                f"{SETS[a]} of any one category at {HORIZONS[c]}"
                for a, c in np.argwhere(present[:, 0] & ~present[:, 1:].any(axis=1))
            ]
            if lacking:
                problems.add(
                    f"The frtb_vectors of {name} for {self.day} lack these runs: {listed(lacking, 4)}. Supply them,"
                    " or zeros."
                )
        problems.raise_any()

    @cached_property
    def pnl(self) -> Floats:
        """Sets x all and each category x horizons x desks x scenarios. A desk outside the model has none."""
        parts, days = list[Floats](), dict[str, Days]()
        for sets, label in ((SETS[:2], "FRTB's current window"), (SETS[2:], "FRTB's stress window")):
            history = self._history(
                window_days(self.book, self.day, stress=REDUCED_STRESS in sets), sets[0]
            ).require_usable()
            self.findings += history.carried_findings(f"in the {label}", "info") + history.proxy_findings(
                f"in the {label}"
            )
            parts += self._priced(
                ten_day_moves(history), [(which, category) for which in sets for category in (ALL, *CATEGORIES)]
            )
            days |= dict.fromkeys(sets, history.days[MOVE_DAYS:])
        pnl = np.array(parts).reshape(len(SETS), -1, *parts[0].shape)
        self._add_supplied(pnl, days)
        return pnl

    def _search(self) -> tuple[Days, Floats]:
        """Each possible first scenario, and the ES of the reduced set in its window."""
        if any(self.in_model[place] for place in self.holdings.vectors):
            raise InputError("Supplied vectors cannot be searched for the FRTB's stress window. Set frtb_stress_start.")
        names = [each.factor for each in self.classes if each.reduced_set]
        first = max(
            (series.days[0].item() for name in names if len(series := self.book.series(name))),
            default=date(self.day.year - 2, 1, 1),
        )
        history, count = self._history(self.book.calendar.between(first, self.day), REDUCED_STRESS), RULES["scenarios"]
        if len(history.days) < count + MOVE_DAYS:
            raise InputError(
                f"The reduced set is quoted only from {first}, which is too short for a stress window. Take the newest"
                " factor out of it."
            )
        moves, faults = ten_day_moves(history), np.append(0, np.cumsum(~history.usable_scenarios()))
        usable, pnl = faults[MOVE_DAYS:] == faults[:-MOVE_DAYS], np.zeros((len(HORIZONS), len(moves)))
        pnl[:, usable] = next(self._priced(moves.take(usable), [(REDUCED_STRESS, ALL)])).sum(axis=1)
        shortfall, gaps = (
            cascade(rolling_var_and_es(pnl, count, RULES["confidence"], "weibull")[1].T),
            np.append(0, np.cumsum(~usable)),
        )
        return moves.days, np.where(gaps[count:] == gaps[:-count], shortfall, -np.inf)

    def worst_stress_start(self) -> date:
        """The earliest wins a tie."""
        days, shortfall = self._search()
        if not np.isfinite(shortfall).any():
            raise InputError(
                "Every window of the reduced set has a stale quote. Load the missing quotes, or take that factor out"
                " of it."
            )
        return days[np.argmax(shortfall >= shortfall.max() * (1 - TIE_TOLERANCE))].item()
