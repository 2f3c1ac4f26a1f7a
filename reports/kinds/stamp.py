"""Where a statement stands in its sign-off. This is printed on its documents, and is no part of its content."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reports.documents.blocks import Style, Value
from reports.kinds.schema import StatementContent


@dataclass(frozen=True)
class Signature:
    """One step of the sign-off, as documents and packs show it."""

    step: str
    person: str
    time: str
    comment: str = ""


@dataclass(frozen=True)
class RestatedFigure:
    """A headline figure in the original statement and in its restatement."""

    label: str
    style: Style
    before: Value
    after: Value


@dataclass(frozen=True)
class Stamp:
    """A statement's version, hash and signatures."""

    digest: str
    version: int
    approved: bool
    restates: str = ""
    """The version and hash of the statement that this one restates, in words."""
    original: StatementContent | None = None
    """The statement that this one restates."""
    restated_figures: Sequence[RestatedFigure] = ()
    signatures: Sequence[Signature] = ()
    standings: Mapping[int, str] = field(default_factory=dict)
    """Whether each warning is new, changed, unchanged or accepted, by its index among the findings."""
    chain_head: str = ""
    certificate: str = ""

    @property
    def status(self) -> str:
        return "Approved" if self.approved else "DRAFT, not approved"
