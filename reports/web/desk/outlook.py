"""What is already decided of the coming days: exceptions that drop out, and the averages catching up."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import count

from backtesting.statistics.ledger import SERIES
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.own_funds import Term
from capital.engine.regimes.rules import Rules
from reports.kinds import Content
from reports.kinds.daily.bridges import MEASURES


class Outlook:
    def __init__(self, content: Content, calendar: Calendar) -> None:
        self.content, self.calendar, self.rules = content, calendar, Rules(**content["rules"])
        self.day = date.fromisoformat(content["date"])
        counted = (each for each in content["backtest"]["exceptions"] if not each["excluded"])
        self.leaving = [
            (calendar.shift(date.fromisoformat(each["date"]), self.rules.backtest_days), each) for each in counted
        ]
        """Each exception, with the first day on which it no longer counts."""
        self.days = calendar.between(self.day, calendar.shift(self.day, self.rules.backtest_days)).tolist()
        is_daily = content["parameters"]["stress_frequency"] == "daily"
        self._is_computed = {
            "var": [True] * len(self.days),
            "stressed_var": [is_daily or calendar.ends_week(day) for day in self.days],
        }

    def count_on(self, day: date) -> int:
        return max(sum(leaves > day and each["series"] == series for leaves, each in self.leaving) for series in SERIES)

    def _factor_count(self, day: date, exceptions: int) -> int:
        """Under the US rule the count of the last quarter's end decides. Further exceptions come after today."""
        if not self.rules.quarterly_factor:
            return exceptions
        set_on = self.calendar.last_quarter_end(day)
        return (
            self.content["capital"]["factor"]["exceptions"]
            if set_on <= self.day
            else self.count_on(set_on) + exceptions - self.count_on(day)
        )

    def capital(self, days_ahead: int, exceptions: int, latest: Mapping[str, float] | None = None) -> float:
        """If the day's risk, or else `latest`, stays for that long. Supplied charges and adjustments stay too."""
        capital, rules, day = self.content["capital"], self.rules, self.calendar.shift(self.day, days_ahead)
        total, addend = capital["own_funds"], rules.addend(self._factor_count(day, exceptions))
        for name in MEASURES:
            figures = [line[f"{name}_10d"] for line in self.content["days"]]
            level = (latest or {}).get(name, capital[name]["latest"])
            # A weekly figure enters the average once a week.
            is_computed = [figures.pop() is not None, *self._is_computed[name][1 : days_ahead + 1]]
            figures += [level if each else None for each in is_computed]
            days = rules.average_days
            if name == "stressed_var" and rules.stressed_by_weeks:
                days = len(self.calendar.between(day - timedelta(weeks=rules.average_weeks, days=-1), day))
            base = self.content["parameters"][f"base_multiplier_{'var' if rules.quarterly_factor else name}"]
            term = Term.of([each for each in figures[-days:] if each is not None] or [level], base + addend)
            total += term.requirement - capital[name]["requirement"]
        return total

    def cost_of(self, further_exceptions: int) -> float:
        """On the first day that they would count for the factor."""
        ahead = (
            next(n for n in count(1) if self.calendar.ends_quarter(self.calendar.shift(self.day, n)))
            if self.rules.quarterly_factor
            else 0
        )
        then = self.count_on(self.calendar.shift(self.day, ahead))
        return self.capital(ahead, then + further_exceptions) - self.capital(ahead, then)

    def path(self, further_exceptions: int = 0) -> list[tuple[date, float]]:
        """Until the last of today's exceptions could have left."""
        return [
            (day, self.capital(ahead, self.count_on(day) + further_exceptions * bool(ahead)))
            for ahead, day in enumerate(self.days)
        ]
