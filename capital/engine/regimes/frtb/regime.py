"""The regime of the FRTB's internal models approach."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.parameter_types import SEARCH
from capital.engine.book.parameters import Parameters
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.arrays import Days
from capital.engine.core.calendars import Calendar
from capital.engine.core.records import Records
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.engine.regimes.frtb.daily import measure_frtb
from capital.engine.regimes.frtb.inputs import frtb_days, frtb_fingerprint
from capital.engine.regimes.frtb.rules import FRTB_NAME, RULES
from capital.engine.regimes.frtb.runs import PartialRuns
from capital.engine.regimes.internal_model import InternalModelRegime
from capital.engine.regimes.regime import RegimeMeasures, StressWindowRule
from capital.engine.regimes.rules import Rules, rules_on
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement

QUARTERS_ASSESSED = 4


def assessment_days(calendar: Calendar, day: date) -> list[date]:
    """The ends of the last four quarters, the oldest first. Desks are tested on each of them."""
    days = [calendar.last_quarter_end(day)]
    while len(days) < QUARTERS_ASSESSED:
        days.insert(0, calendar.last_quarter_end(calendar.shift(days[0], -1)))
    return days


class FrtbStressWindow(StressWindowRule):
    """The twelve months in which the reduced set's ES is highest: Article 325bc(2)."""

    name = "frtb_stress_starts"
    parameter = "frtb_stress_start"
    measure = "ES"
    review_title = "Quarterly review of the FRTB's stress window"

    def worst_start(self, holdings: Holdings) -> date:
        return PartialRuns(holdings).worst_stress_start()

    def fixed_on(self, book: Book, day: date) -> date:
        return book.frtb_window_fixed(day)

    def review(self, holdings: Holdings) -> tuple[date, str]:
        worst = self.worst_start(holdings)
        in_use = holdings.book.parameters_on(holdings.day).frtb_stress_start
        return worst, f"The FRTB's window in use starts on {in_use}. The worst for the reduced set starts on {worst}."

    def obstacle_to_review(self, parameters: Parameters) -> str:
        if parameters.frtb_stress_start != SEARCH:
            return "The parameters pin the FRTB's stress window. Set frtb_stress_start to search first."
        return ""


FRTB_WINDOW = FrtbStressWindow()


class FrtbRegime(InternalModelRegime):
    """Capital rests on expected shortfall. VaR is still measured, for the backtests of the model and of each desk."""

    name = FRTB_NAME
    label = "FRTB"
    report = "frtb"
    needs_stressed_var = False
    has_own_measures = True
    stress_window = FRTB_WINDOW
    pricing_effort = 4

    def rules_on(self, day: date) -> Rules:
        """The FRTB backtests, averages and weights as the rules for VaR do, with add-ons of its own."""
        return replace(rules_on(day), addends=RULES["addends"])

    def measure(self, measured: Measurement) -> RegimeMeasures:
        return RegimeMeasures(*measure_frtb(measured))

    def fingerprint(self, book: Book, day: date, factor_names: Sequence[str]) -> str:
        return frtb_fingerprint(book, day, factor_names)

    def market_days(self, book: Book, day: date) -> Days:
        return frtb_days(book, day)

    def tables_used(self, book: Book, factor_names: Sequence[str]) -> Records:
        names = set()
        for factor in book.factors.bearing_on(factor_names):
            names |= {factor.name, factor.curve_name, factor.surface}
        rows = [row for row in book.frtb_factors if row["factor"] in names]
        return {FRTB_FACTORS: rows} if rows else {}

    def vectors_used(self, book: Book, day: date) -> list[Snapshot]:
        return book.cascades_on(day) if len(frtb_days(book, day)) else []

    def first_day_used(self, calendar: Calendar, day: date) -> date:
        return self.first_day_backtested(calendar, assessment_days(calendar, day)[0])


FRTB = FrtbRegime()
