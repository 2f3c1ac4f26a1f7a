"""A portfolio's dated contents: positions to be priced, or supplied P&L vectors."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from capital.engine.book.positions import Positions
from capital.engine.book.vectors import Vectors
from capital.engine.core.encoding import digest
from capital.engine.core.findings import Finding

# The kinds of snapshot.
POSITIONS = "positions"
VECTORS = "vectors"
CASCADES = "frtb_vectors"

DECODERS: dict[str, Callable[[bytes], Any]] = {
    POSITIONS: Positions.decode,
    VECTORS: Vectors.decode,
    CASCADES: Vectors.decode,
}


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What one portfolio holds, from the snapshot's day until the portfolio's next of the same kind."""

    portfolio: str
    kind: str
    day: date
    digest: str
    runs_off: date | None
    """The first day on which nothing is left, if there is one."""
    count: int
    """The number of positions or trades."""
    content: Callable[[], Any]
    """Fetches the Positions or Vectors, which are too large to keep for every day."""
    warnings: tuple[Finding, ...] = ()
    """The warnings from reading it, if it has just been read. They are no part of its hash."""

    @classmethod
    def of(cls, portfolio: str, day: date, content: Positions | Vectors) -> "Snapshot":
        """A snapshot of content that is already in memory."""
        kind = VECTORS
        if isinstance(content, Positions):
            kind = POSITIONS
            content = content.canonical()
        return cls(
            portfolio=portfolio,
            kind=kind,
            day=day,
            digest=digest(content.encode()),
            runs_off=_run_off_day(content, day),
            count=len(content),
            content=lambda: content,
        )

    def holds_anything_on(self, day: date) -> bool:
        return self.runs_off is None or day < self.runs_off


def _run_off_day(content: Positions | Vectors, day: date) -> date | None:
    if len(content) == 0:
        return day
    if isinstance(content, Vectors):
        return None
    # If any position never matures, the latest maturity is NaT, which becomes None.
    return content["maturity"].max().item()
