"""The schema of the statement under CRR Article 364."""

from typing import NotRequired

from typing_extensions import TypedDict

from reports.kinds.daily.schema import DatedAmount, VarContent


class ScaleStep(TypedDict):
    """What one count of exceptions brings."""

    count: int
    zone: str
    addend: float
    chance: float
    """The chance that a correct model has at most this many."""
    own_funds: float
    """The requirement at this count, with all else as it is."""


class MultiplierWorkings(TypedDict):
    """How the factor for VaR came about."""

    factor_by_day: list[DatedAmount]
    """The factor on the window's first day, and after each exception that counts."""
    scale: list[ScaleStep]


class CrrContent(VarContent):
    """The statement under CRR Article 364. Its templates need nothing beyond what every VaR statement has."""

    multiplier: NotRequired[MultiplierWorkings]
    """Statements of release 0.1 lack it."""


class FlowTerm(TypedDict):
    """What one column of EU MR2-B starts from and ends on, in own funds."""

    latest: float
    requirement: float
