"""The regime of 12 CFR 217.204."""

from datetime import date

from capital.engine.core.calendars import Calendar
from capital.engine.regimes.internal_model import VarRegime
from capital.engine.regimes.rules import Rules, dated_rules


class UsRegime(VarRegime):
    """The factor is set at each quarter's end, on the year before it, and stands for the next quarter."""

    name = "us"
    label = "US rule"
    report = "us_market_risk"

    def rules_on(self, day: date) -> Rules:
        return dated_rules("us").on_or_first(day)

    def first_day_used(self, calendar: Calendar, day: date) -> date:
        return self.first_day_backtested(calendar, calendar.last_quarter_end(day))


US = UsRegime()
