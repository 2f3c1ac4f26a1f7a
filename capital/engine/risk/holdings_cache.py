"""Keeps the latest holdings, because each close needs the day before's again for hypothetical P&L."""

from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.snapshots import POSITIONS
from capital.engine.core.corrections import Engine, engine_in_use
from capital.engine.risk.holdings import Holdings

# A larger book is not kept in memory after its use.
MOST_POSITIONS_KEPT = 2000

_latest: tuple[Holdings, Engine] | None = None


def holdings_on(book: Book, day: date) -> Holdings:
    """The book's holdings on the day. They are those of the last call, if that was for this very book and day."""
    global _latest
    # It is read once, since another thread may replace it.
    latest = _latest
    if latest is not None:
        kept, engine = latest
        if kept.book is book and kept.day == day and engine == engine_in_use():
            return kept
    holdings = Holdings(book, day)
    has_only_positions = all(snapshot.kind == POSITIONS for snapshot in holdings.snapshots)
    is_small = has_only_positions and len(holdings.positions) <= MOST_POSITIONS_KEPT
    _latest = (holdings, engine_in_use()) if is_small else None
    return holdings
