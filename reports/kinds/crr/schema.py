"""The schema of the statement under CRR Article 364."""

from typing_extensions import TypedDict

from reports.kinds.daily.schema import VarContent


class CrrContent(VarContent):
    """The statement under CRR Article 364. Its templates need nothing beyond what every VaR statement has."""


class FlowTerm(TypedDict):
    """What one column of EU MR2-B starts from and ends on, in own funds."""

    latest: float
    requirement: float
