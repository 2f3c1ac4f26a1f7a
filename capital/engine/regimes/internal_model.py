"""What the regimes that backtest an internal model have in common."""

from abc import abstractmethod
from dataclasses import replace
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import Parameters
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.regime import Regime, StressWindowRule
from capital.engine.regimes.rules import Rules
from capital.engine.risk.daily import HOLDING_DAYS, VAR_CONFIDENCE
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement, Window


class InternalModelRegime(Regime):
    """A regime whose multiplier comes from a year's backtest of one-day VaR."""

    needs_var = True

    @abstractmethod
    def rules_on(self, day: date) -> Rules:
        """The law's numbers that are in force on the day."""

    def first_day_backtested(self, calendar: Calendar, day: date) -> date:
        """The close whose VaR the oldest day of the backtest that ends on `day` is held against."""
        return calendar.shift(day, -self.rules_on(day).backtest_days)


def _described(window: Window, currency: str) -> str:
    stressed_var = window.over(HOLDING_DAYS).var(VAR_CONFIDENCE)[0]
    return f"{window.first_day} to {window.last_day}, with a stressed VaR of {stressed_var:,.0f} {currency}"


class StressedVarWindow(StressWindowRule):
    """The twelve months of stress behind stressed VaR: CRR Article 365(2), and 12 CFR 217.206."""

    name = "stress_starts"
    parameter = "stress_start"
    measure = "VaR"
    review_title = "Yearly review of the stress window"

    def worst_start(self, holdings: Holdings) -> date:
        return holdings.worst_stress_start(holdings.book.parameters_on(holdings.day), VAR_CONFIDENCE)

    def fixed_on(self, book: Book, day: date) -> date:
        return book.stress_window_fixed(day)

    def review(self, holdings: Holdings) -> tuple[date, str]:
        def window_under(parameters: Parameters) -> Window:
            return Measurement(holdings, parameters, VAR_CONFIDENCE).stress

        parameters = holdings.book.parameters_on(holdings.day)
        currency = holdings.book.currency
        in_use = _described(window_under(parameters), currency)
        worst = window_under(replace(parameters, stress_start=SEARCH))
        comparison = f"The window in use is {in_use}. The worst in all history is {_described(worst, currency)}."
        return worst.first_day, comparison


STRESSED_VAR_WINDOW = StressedVarWindow()


class VarRegime(InternalModelRegime):
    """A regime whose capital is a multiple of VaR and of stressed VaR."""

    needs_stressed_var = True
    has_own_measures = False
    stress_window = STRESSED_VAR_WINDOW

    def first_day_read(self, calendar: Calendar, day: date) -> date:
        # Its statement explains the change from the day before, and so works out that day's capital too.
        return self.first_day_used(calendar, calendar.shift(day, -1))
