"""The regime of CRR Article 364."""

from datetime import date

from capital.engine.core.calendars import Calendar
from capital.engine.regimes.internal_model import VarRegime
from capital.engine.regimes.rules import Rules, dated_rules


class CrrRegime(VarRegime):
    """Each day's multiplier comes from the backtest that ends on that day."""

    name = "crr"
    label = "CRR"
    report = "market_risk"

    def rules_on(self, day: date) -> Rules:
        return dated_rules("crr").on_or_first(day)

    def first_day_used(self, calendar: Calendar, day: date) -> date:
        return self.first_day_backtested(calendar, day)


CRR = CrrRegime()
