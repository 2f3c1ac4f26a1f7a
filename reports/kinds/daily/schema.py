"""What every statement of a close has, whatever its regime."""

from collections.abc import Mapping
from typing import Any

from typing_extensions import ReadOnly, TypedDict

from reports.kinds.schema import StatementContent


class StoredAdjustment(TypedDict):
    """An approved amount that was entered by hand."""

    entity: str
    target: str
    term: str
    amount: float
    reason: str
    first_day: str
    last_day: str


class PreviousQuarter(TypedDict):
    """The approved statement of the last quarter's end, and the figures that this one starts from."""

    date: str
    hash: str
    terms: Mapping[str, Any]


class DailyContext(TypedDict):
    """What people decided that bears on a day's statement."""

    entity: ReadOnly[Mapping[str, Any]]
    is_parallel: ReadOnly[bool]
    first_closed: str
    """The first day of its history that was closed here."""
    stress_window_fixed: str | None
    """When its stress window was last fixed. It is None under a regime that has none."""
    previous_quarter: PreviousQuarter | None
    exclusions: list[Any]
    """The approved exclusions of backtesting exceptions."""
    explanations: list[Any]
    adjustments: list[StoredAdjustment]


class DailyContent(StatementContent):
    """A statement that a close drafts."""

    context: ReadOnly[DailyContext]
