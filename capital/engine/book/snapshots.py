"""A portfolio's dated contents: positions to be priced, or supplied P&L vectors."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from capital.engine.book.positions import Positions
from capital.engine.book.vectors import Vectors
from capital.engine.core.encoding import digest

POSITIONS, VECTORS, CASCADES = "positions", "vectors", "frtb_vectors"
DECODERS: dict[str, Callable[[bytes], Any]] = {
    POSITIONS: Positions.decode,
    VECTORS: Vectors.decode,
    CASCADES: Vectors.decode,
}


@dataclass(frozen=True, eq=False)
class Snapshot:
    """It holds from its day until the portfolio's next of the same kind."""

    portfolio: str
    kind: str
    day: date
    digest: str
    runs_off: date | None
    """The first day on which nothing is left, if there is one."""
    count: int
    content: Callable[[], Any]
    """Fetches the Positions or Vectors, which are too large to keep for every day."""

    @classmethod
    def of(cls, portfolio: str, day: date, content: Positions | Vectors) -> "Snapshot":
        kind, runs_off = VECTORS, None
        if isinstance(content, Positions):
            kind, content = POSITIONS, content.canonical()
            runs_off = content["maturity"].max().item() if len(content) else None
        return cls(
            portfolio,
            kind,
            day,
            digest(content.encode()),
            runs_off if len(content) else day,
            len(content),
            lambda: content,
        )

    def holds_anything_on(self, day: date) -> bool:
        return self.runs_off is None or day < self.runs_off
