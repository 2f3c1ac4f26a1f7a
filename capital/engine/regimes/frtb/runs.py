"""The partial runs: ten-day P&L by desk, when only the factors of one set, category and horizon move."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from capital.engine.book.book import Book
from capital.engine.core.arrays import Days, Flags, Floats
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.engine.measures.rolling import rolling_var_and_es
from capital.engine.regimes.frtb.classes import FactorClass, classify
from capital.engine.regimes.frtb.formulas import cascade
from capital.engine.regimes.frtb.rules import (
    ALL,
    ALL_AND_CATEGORIES,
    FULL_CURRENT,
    HORIZONS,
    REDUCED_CURRENT,
    REDUCED_STRESS,
    RULES,
    SETS,
)
from capital.engine.regimes.frtb.supplied import add_supplied_runs
from capital.engine.risk.holdings import Holdings
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios
from capital.engine.scenarios.stress import TIE_TOLERANCE

MOVE_DAYS = HORIZONS[0]
EARLIEST_REQUIRED = date(2007, 1, 1)
"""Article 325bc(2): the search for the stress window reaches back at least this far."""


def window_days(book: Book, day: date, *, stress: bool) -> Days:
    """The business days whose levels a window takes. Its scenarios end on all but the first ten."""
    length = RULES["scenarios"] + MOVE_DAYS
    if not stress:
        return book.calendar.ending(day, length)
    start = book.parameters_on(day).frtb_stress_start
    if not isinstance(start, date):
        raise InputError("No FRTB stress window has been fixed. Set frtb_stress_start.")
    first_scenario = book.calendar.shift(start, 0)
    last_scenario = book.calendar.shift(first_scenario, RULES["scenarios"] - 1)
    if last_scenario > day:
        raise InputError(f"The FRTB stress window from {start} ends on {last_scenario}, after {day}. Start it earlier.")
    return book.calendar.ending(last_scenario, length)


def ten_day_moves(history: History) -> Scenarios:
    """The overlapping ten-day moves of a history's factors."""
    levels = history.levels
    is_relative = history.book.factors.is_relative[history.factors]
    moves = levels[:, MOVE_DAYS:] - levels[:, :-MOVE_DAYS]
    with np.errstate(divide="ignore", invalid="ignore"):  # Callers leave out the unusable scenarios.
        moves[is_relative] /= levels[is_relative, :-MOVE_DAYS]
    return Scenarios(history.days[MOVE_DAYS:], history.factors, is_relative, moves)


def _all_true_in_runs_of(flags: Flags, length: int) -> Flags:
    """For each run of `length` consecutive flags, whether all of them are true."""
    false_so_far = np.append(0, np.cumsum(~flags))
    return false_so_far[length:] == false_so_far[:-length]


class PartialRuns:
    """Prices a day's holdings on each of the runs that Articles 325bb and 325bc need."""

    def __init__(self, holdings: Holdings) -> None:
        self.holdings = holdings
        self.book = holdings.book
        self.day = holdings.day
        parameters = self.book.parameters_on(self.day)
        portfolios = {name.lower() for name in self.book.units}
        if unknown := sorted(set(parameters.desks_outside) - portfolios):
            raise InputError(f"standardised_desks: {listed(unknown)} is no portfolio. Correct the name.")
        self.in_model = np.array([not parameters.is_standardised(name) for name in holdings.portfolios], bool)
        self.classes: list[FactorClass] = classify(self.book, self.day, holdings.model_factors, holdings.volatilities)
        self.findings: list[Finding] = []

    def _moving(self, set_name: str, category: str = ALL, horizon: int = 0) -> Flags:
        """Which of the model's factors move in a run."""
        moving = []
        for factor in self.classes:
            is_in_set = factor.modellable if set_name == FULL_CURRENT else factor.reduced_set
            moving.append(is_in_set and category in (ALL, factor.category) and factor.horizon >= horizon)
        return np.array(moving, bool)

    def _history(self, days: Days, set_name: str) -> History:
        return History.of(self.book, self.holdings.model_factors[self._moving(set_name)], days)

    def _priced(self, moves: Scenarios, set_names: Sequence[str], categories: Sequence[str]) -> Floats:
        """P&L as sets x categories x horizons x desks x scenarios. Runs that move the same factors are priced once."""
        by_maturity = self.holdings.portfolios_after(0, HORIZONS[:-1])
        is_in_moves = np.isin(self.holdings.model_factors, moves.factors)
        desks = len(self.in_model)
        priced: dict[bytes, Floats] = {}

        def pnl_by_maturity(moving: Flags) -> Floats:
            key = moving.tobytes()
            if key not in priced:
                part = Scenarios(moves.days, moves.factors[moving], moves.is_relative[moving], moves.moves[moving])
                priced[key] = by_maturity.pnl(part).reshape(desks, len(HORIZONS), -1)
            return priced[key]

        pnl = np.zeros((len(set_names), len(categories), len(HORIZONS), desks, len(moves)))
        for of_set, category, horizon in np.ndindex(pnl.shape[:3]):
            moving = self._moving(set_names[of_set], categories[category], HORIZONS[horizon])[is_in_moves]
            if moving.any():
                # Article 325bd(4): a position's maturity caps the horizon of its factors.
                pnl[of_set, category, horizon] = pnl_by_maturity(moving)[:, horizon:].sum(axis=1)
        return pnl * self.in_model[:, None]

    def _window_moves(self, set_name: str, *, stress: bool) -> Scenarios:
        history = self._history(window_days(self.book, self.day, stress=stress), set_name).require_usable()
        where = "in the FRTB's stress window" if stress else "in the FRTB's current window"
        self.findings += history.carried_findings(where, "info")
        self.findings += history.proxy_findings(where)
        return ten_day_moves(history)

    @cached_property
    def pnl(self) -> Floats:
        """Sets x all and each category x horizons x desks x scenarios. A desk outside the model has zeros."""
        current = self._window_moves(FULL_CURRENT, stress=False)
        current_pnl = self._priced(current, [FULL_CURRENT, REDUCED_CURRENT], ALL_AND_CATEGORIES)
        stress = self._window_moves(REDUCED_STRESS, stress=True)
        stress_pnl = self._priced(stress, [REDUCED_STRESS], ALL_AND_CATEGORIES)
        pnl = np.concatenate([current_pnl, stress_pnl])
        scenario_days = dict(zip(SETS, (current.days, current.days, stress.days), strict=True))
        add_supplied_runs(pnl, self.holdings, scenario_days)
        return pnl

    def _history_to_search(self) -> History:
        """The reduced set's levels, from the day on which the last of its factors is first quoted."""
        if any(self.in_model[place] for place in self.holdings.vectors):
            raise InputError("Supplied vectors cannot be searched for the FRTB's stress window. Set frtb_stress_start.")
        reduced_set = [self.book.series(factor.factor) for factor in self.classes if factor.reduced_set]
        starts = [series.days[0].item() for series in reduced_set if len(series)]
        # A book with no market risk ties in every window, and two years of them are enough to choose from.
        first = max(starts, default=date(self.day.year - 2, 1, 1))
        history = self._history(self.book.calendar.between(first, self.day), REDUCED_STRESS)
        if len(history.days) < RULES["scenarios"] + MOVE_DAYS:
            raise InputError(
                f"The reduced set is quoted only from {first}, which is too short for a stress window. Take the newest"
                " factor out of it."
            )
        return history

    def worst_stress_start(self) -> date:
        """The first scenario of the window in which the reduced set's ES is highest. The earliest wins a tie."""
        history = self._history_to_search()
        moves = ten_day_moves(history)
        is_usable = _all_true_in_runs_of(history.usable_scenarios(), MOVE_DAYS)
        is_whole_window = _all_true_in_runs_of(is_usable, RULES["scenarios"])
        if not is_whole_window.any():
            raise InputError(
                "Every window of the reduced set has a stale quote. Load the missing quotes, or take that factor out"
                " of it."
            )
        pnl = np.zeros((len(HORIZONS), len(moves)))
        pnl[:, is_usable] = self._priced(moves.take(is_usable), [REDUCED_STRESS], [ALL])[0, 0].sum(axis=1)
        _, shortfalls = rolling_var_and_es(pnl, RULES["scenarios"], RULES["confidence"], "weibull")
        by_window = np.where(is_whole_window, cascade(shortfalls.T), -np.inf)
        is_worst = by_window >= by_window.max() * (1 - TIE_TOLERANCE)
        return moves.days[np.argmax(is_worst)].item()
