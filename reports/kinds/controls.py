"""The part of a statement that says what changed around it, and how its day's inputs were checked."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from reports.documents.blocks import Style

Measure = Literal["trade_count", "gross_value", "var"]
MEASURE_LABELS: dict[Measure, str] = {"trade_count": "trade count", "gross_value": "gross value", "var": "one-day VaR"}


class MovedFigure(TypedDict):
    """A headline figure before a change, and after it."""

    label: str
    style: Style
    before: float | str | None
    after: float | str | None


class StoredEffect(TypedDict):
    """What a change does to the latest figures."""

    statement: str
    """The statement whose figures these are, in words. It is empty if there are no figures."""
    figures: list[MovedFigure]
    note: str
    """Why there are no figures, or how they are to be read."""


class ChangedValue(TypedDict):
    """One value that a change replaces. A value that is not set is empty, and so is the day of an undated one."""

    day: str
    what: str
    old: str
    new: str


class ListedChange(TypedDict):
    """A correction or a governed change that took effect since the last approved statement."""

    number: int
    title: str
    took_effect: str
    is_correction: bool
    """Whether it changed something that an approved statement rests on."""
    values: list[ChangedValue]
    made_by: str
    approved_by: str
    reason: str
    effect: StoredEffect | None
    """None if a change of its kind moves no figure."""


class PortfolioSize(TypedDict):
    """How large a portfolio is on one day. A figure that is not known is None."""

    trade_count: int
    gross_value: float | None
    var: float | None


class PortfolioMove(TypedDict):
    """A portfolio on two days."""

    portfolio: str
    before: PortfolioSize
    after: PortfolioSize
    beyond_tolerance: list[Measure]


class DayOnDay(TypedDict):
    """Each portfolio on a day, beside the same on the day before."""

    day: str
    previous_day: str
    portfolios: list[PortfolioMove]


class Reconciled(TypedDict):
    """A portfolio's control totals from the source system, beside what the statement rests on."""

    portfolio: str
    source_count: float | None
    count: int
    source_value: float | None
    value: float | None
    differs: list[Literal["count", "value"]]


class MissedDays(TypedDict):
    """The business days since the statement before that have none of their own."""

    days: list[str]
    is_nightly: bool
    """Whether the nightly close should have drafted them."""


class Controls(TypedDict):
    """What an approver should know besides the figures. It is recorded at drafting, and is not recomputed."""

    changes: NotRequired[list[ListedChange]]
    day_on_day: NotRequired[DayOnDay]
    control_totals: NotRequired[list[Reconciled]]
    missed: NotRequired[MissedDays]
