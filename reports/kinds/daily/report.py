"""What a report declares if a daily close drafts it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, TypeVar

from capital.engine.core.calendars import Calendar
from capital.engine.regimes.regime import Regime
from reports.kinds.daily.inputs import StatementInputs
from reports.kinds.daily.schema import DailyContent
from reports.kinds.report import Report

Content = TypeVar("Content", bound=DailyContent)


class DailyReport(Report[Content], ABC):
    """The statement of one regime. Only `build` and `recomputed` must be written; the rest have plain defaults."""

    starts_from_previous_quarter: bool = False
    """Whether a quarter's last statement discloses a flow from the quarter before. It then writes `quarter_terms`."""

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

    def exceptions(self, content: Content) -> Sequence[Mapping[str, Any]]:
        """The exceptions of its backtest, the oldest first."""
        return []

    def quarter_terms(self, content: Content) -> Mapping[str, Any]:
        """The figures that the next quarter's last statement starts from."""
        return {}
