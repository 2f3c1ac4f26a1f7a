"""What a report declares if a daily close drafts it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from capital.engine.core.calendars import Calendar
from capital.engine.regimes.regime import Regime
from reports.documents.blocks import Bars, Block
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.schema import DailyContent, StoredException
from reports.kinds.report import Report

Content = TypeVar("Content", bound=DailyContent)


class DailyReport(Report[Content], ABC):
    """The statement of one regime. Only `build` and `recomputed` must be written; the rest have plain defaults."""

    starts_from_previous_quarter: bool = False
    """Whether a quarter's last statement discloses a flow from the quarter before. It then writes `quarter_terms`."""
    explains_change: bool = False
    """Whether it explains its change by cause, so that the pages on VaR and its explanation serve it."""
    backtest_basis: str = ""
    """The law under which the supervisor is told of an exception."""
    share_basis: str = ""
    """What `portfolio_shares` are shares of, in words that follow 'of'."""

    def __init__(self, regime: Regime) -> None:
        self.regime = regime
        self.kind = regime.report

    @abstractmethod
    def build(self, inputs: StatementInputs, *, with_tests: bool = True) -> Content:
        """The statement, as plain JSON. Without tests it may skip whatever is slow and changes no capital."""

    @abstractmethod
    def recomputed(self, days: int) -> list[str]:
        """What `verify` says that it has checked, after measuring this many days again."""

    def taken_on_trust(self, content: Content, unchecked_days: int) -> list[str]:
        """What `verify` cannot check, beyond the truth of the positions and the market data."""
        return ["the choice of parameters"]

    def what_changed(self, drafted: Content, current: Content) -> str:
        """Why the drafted statement is outdated, or nothing if it stands. `current` was built without tests."""
        if current["inputs"] != drafted["inputs"]:
            return "Days in its history were closed again on corrected inputs."
        is_adjusted = current["context"]["adjustments"] != drafted["context"]["adjustments"]
        if is_adjusted or self.headline(current) != self.headline(drafted):
            return "A parameter, a supplied figure or an adjustment has changed."
        return ""

    def bridges_needed(self, calendar: Calendar, day: date, has_stressed_var: Mapping[date, bool]) -> list[str]:
        """The names of the bridges that explain its change. `has_stressed_var` has each day with a VaR."""
        return []

    def exceptions(self, content: Content) -> Sequence[StoredException]:
        """The exceptions of its backtest, the oldest first."""
        return []

    def quarter_terms(self, content: Content) -> Mapping[str, Any]:
        """The figures that the next quarter's last statement starts from."""
        return {}

    # What the pages ask of it.

    @property
    def watched_figures(self) -> tuple[str, ...]:
        """The names of the headline amounts that the first screen follows from day to day."""
        return (self.main_figure,)

    def exception_count(self, headline: Mapping[str, Any]) -> int | None:
        """The count of exceptions in a headline, or None if it has no backtest."""
        return None

    def factor(self, headline: Mapping[str, Any]) -> float | None:
        """The multiplication factor in a headline, or None if it has none."""
        return None

    def change_chart(self, content: Content) -> Bars | None:
        """Why its risk changed since the day before, if it can tell."""
        return None

    def overview_blocks(self, content: Content) -> list[Block]:
        """The charts that the first screen shows of its history."""
        return []

    def effect_of_exceptions(self, content: Content) -> str:
        """What the letter to the supervisor says of the count of exceptions and its effect on capital."""
        return ""

    def main_amount(self, content: Content) -> float:
        """The requirement, which is what two regimes are compared by."""
        return self.figures[self.main_figure].read(content)

    def requirement_terms(self, content: Content) -> dict[str, float]:
        """The regime's own terms by their labels. With `other_terms` they add up to the requirement."""
        return {self.figures[self.main_figure].label: self.main_amount(content)}

    def other_terms(self, content: Content) -> dict[str, float]:
        """What the requirement has beyond the regime's own terms, by label."""
        return {}

    def portfolio_shares(self, content: Content) -> dict[str, float]:
        """Each portfolio's fraction of the risk. It is empty if the risk is not shared out."""
        return {}
