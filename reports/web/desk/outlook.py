"""What is already decided of the coming days: exceptions that drop out, and the averages catching up."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, cast

from backtesting.statistics.ledger import SERIES
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.own_funds import MEASURES, Measure, Term, averaged_figures, multiplier_of
from reports.kinds.daily.backtested import rules_of
from reports.kinds.daily.backtested_report import VarReport
from reports.kinds.daily.requirement import bases_of, ten_day_history
from reports.kinds.daily.schema import StoredException, VarContent
from reports.kinds.registry import REPORTS


class Leaving(NamedTuple):
    """An exception, with the first day on which it no longer counts."""

    day: date
    exception: StoredException


class Outlook:
    """Carries a VaR statement's requirement forward. Its supplied charges and adjustments stay as they are."""

    def __init__(self, content: VarContent, calendar: Calendar) -> None:
        self.content = content
        self.calendar = calendar
        self.rules = rules_of(content)
        self.day = date.fromisoformat(content["date"])
        self.days: list[date] = calendar.between(self.day, self._leaves_window(self.day)).tolist()
        """The business days from the statement's own until its last exception could have left the window."""
        self.leaving = [
            Leaving(self._leaves_window(date.fromisoformat(exception["date"])), exception)
            for exception in content["backtest"]["exceptions"]
            if not exception["excluded"]
        ]
        self._history = {measure: ten_day_history(content, measure) for measure in MEASURES}
        self._measured_on = {measure: self._days_to_be_measured(measure) for measure in MEASURES}

    def _leaves_window(self, day: date) -> date:
        return self.calendar.shift(day, self.rules.backtest_days)

    def _days_to_be_measured(self, measure: Measure) -> set[date]:
        """A weekly stressed VaR enters its average only once a week."""
        if measure == "var" or self.content["parameters"]["stress_frequency"] == "daily":
            return set(self.days)
        return {day for day in self.days if self.calendar.ends_week(day)}

    def count_on(self, day: date) -> int:
        """How many of today's exceptions still count on a later day, in the P&L series that has more."""
        remaining = [exception["series"] for leaves, exception in self.leaving if leaves > day]
        return max(remaining.count(series) for series in SERIES)

    def _exceptions_behind_factor(self, day: date, exceptions: int) -> int:
        """The count that sets the factor of a day. A quarterly factor takes that of the last quarter's end."""
        if not self.rules.quarterly_factor:
            return exceptions
        set_on = self.calendar.last_quarter_end(day)
        if set_on <= self.day:
            report = cast(VarReport, REPORTS[self.content["kind"]])
            return report.exceptions_behind_factor(self.content)
        # Further exceptions are taken to come tomorrow, and so before that quarter's end.
        further = exceptions - self.count_on(day)
        return self.count_on(set_on) + further

    def _history_until(self, measure: Measure, days_ahead: int, level: float) -> list[tuple[date, float | None]]:
        """The measure's daily history, with `level` as every figure from the statement's own day on."""
        *history, (_, todays_figure) = self._history[measure]
        history.append((self.day, None if todays_figure is None else level))
        for day in self.days[1 : days_ahead + 1]:
            history.append((day, level if day in self._measured_on[measure] else None))
        return history

    def capital(self, days_ahead: int, exceptions: int, levels: Mapping[str, float] | None = None) -> float:
        """The requirement so many business days ahead, with that count of exceptions then.

        VaR and stressed VaR stay at the statement's figures, or at those that `levels` has for them.
        """
        capital = self.content["capital"]
        counted = self._exceptions_behind_factor(self.calendar.shift(self.day, days_ahead), exceptions)
        bases = bases_of(self.content)
        total = capital["own_funds"]
        for measure in MEASURES:
            level = (levels or {}).get(measure, capital[measure]["latest"])
            averaged = averaged_figures(measure, self._history_until(measure, days_ahead, level), self.rules)
            amounts = [amount for _, amount in averaged] or [level]
            term = Term.of(amounts, multiplier_of(measure, bases, counted, self.rules))
            total += term.requirement - capital[measure]["requirement"]
        return total

    def _days_until_factor_is_set(self) -> int:
        if not self.rules.quarterly_factor:
            return 0
        days_ahead = 1
        while not self.calendar.ends_quarter(self.calendar.shift(self.day, days_ahead)):
            days_ahead += 1
        return days_ahead

    def cost_of(self, further_exceptions: int) -> float:
        """What more exceptions would add to the requirement, on the first day that they count for the factor."""
        days_ahead = self._days_until_factor_is_set()
        count = self.count_on(self.calendar.shift(self.day, days_ahead))
        return self.capital(days_ahead, count + further_exceptions) - self.capital(days_ahead, count)

    def path(self, further_exceptions: int = 0) -> list[tuple[date, float]]:
        """The requirement on each of `days`, if so many more exceptions come tomorrow."""
        path = []
        for days_ahead, day in enumerate(self.days):
            count = self.count_on(day)
            if days_ahead > 0:
                count += further_exceptions
            path.append((day, self.capital(days_ahead, count)))
        return path
