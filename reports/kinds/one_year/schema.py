"""What every statement of the one-year simulation holds."""

from typing import Generic, TypeVar

from typing_extensions import ReadOnly, TypedDict

from reports.kinds.schema import Context, StatementContent

Result = TypeVar("Result")
"""The figures of one kind of statement, as the engine gives them."""


class RegulatoryCapital(TypedDict):
    """The latest daily statement's own funds requirement, which economic capital is shown beside."""

    date: str
    own_funds: float


class OneYearContext(Context):
    """What was known when the simulation was planned."""

    regulatory: RegulatoryCapital | None
    model_change_waits: bool
    """Whether the settings or correlations have a change that is not yet approved, and so was not used."""


class OneYearContent(StatementContent, Generic[Result]):
    """A statement of one day, from a year of simulated losses."""

    context: ReadOnly[OneYearContext]
    factors: list[str]
    """The market factors whose history was used."""
    result: Result
