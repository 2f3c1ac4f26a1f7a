"""What every statement of the one-year simulation holds."""

from typing import Generic, NotRequired, TypeVar

from typing_extensions import ReadOnly, TypedDict

from reports.documents.blocks import Style
from reports.kinds.schema import Context, StatementContent

Result = TypeVar("Result")
"""The figures of one kind of statement, as the engine gives them."""


class RegulatoryCapital(TypedDict):
    """The latest daily statement's own funds requirement, which economic capital is shown beside."""

    date: str
    own_funds: float


class PreviousFigure(TypedDict):
    """One of the previous period's main figures."""

    label: str
    style: Style
    value: float | None


class PreviousRisk(TypedDict):
    """One part of the previous period's capital."""

    label: str
    amount: float


class PreviousPeriod(TypedDict):
    """What the entity's previous report of the same kind stated. It is copied, so that this one stands alone."""

    date: str
    version: int
    digest: str
    is_approved: bool
    engine_version: str
    figures: list[PreviousFigure]
    by_risk: list[PreviousRisk]
    changed_settings: list[str]
    """Each setting that differs in this period, with its old and its new value, in words."""


class Commentary(TypedDict):
    """What the preparer says of the figures."""

    text: str
    author: str
    """The user's name."""
    main_figure: float
    """The report's main figure when the text was written."""


class OneYearContext(Context):
    """What was known when the simulation was planned."""

    regulatory: RegulatoryCapital | None
    model_change_waits: bool
    """Whether the settings or correlations have a change that is not yet approved, and so was not used."""
    undecided_settings: NotRequired[list[str]]
    """The settings that have the values of release 0.1, only because nobody has chosen yet."""
    previous: NotRequired[PreviousPeriod]
    commentary: NotRequired[Commentary]


class OneYearContent(StatementContent, Generic[Result]):
    """A statement of one day, from a year of simulated losses."""

    context: ReadOnly[OneYearContext]
    factors: list[str]
    """The market factors whose history was used."""
    history_days: NotRequired[int]
    """The number of daily moves that were read. Without it, that is the setting `market_history`."""
    result: Result
