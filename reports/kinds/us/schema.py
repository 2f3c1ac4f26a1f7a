"""The schema of the statement under the US market risk rule."""

from typing_extensions import ReadOnly, TypedDict

from reports.kinds.daily.schema import DatedAmount, VarCapital, VarContent


class QuarterlyFactor(TypedDict):
    """The backtest at the last quarter's end, which set the multiplication factor."""

    set_on: str
    exceptions: int
    observations: int


class UsCapital(VarCapital):
    """The measure for market risk."""

    add_ons: ReadOnly[dict[str, DatedAmount]]
    """The latest figure of each specific-risk add-on and of the de minimis charge, as far as they were supplied."""
    factor: QuarterlyFactor


class UsContent(VarContent):
    """The statement under 12 CFR 217.204."""

    capital: ReadOnly[UsCapital]
