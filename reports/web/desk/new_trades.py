"""Reads the trades that someone types or pastes into the what-if."""

import csv
import io
from datetime import date

from capital.engine.book.book import Book
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.errors import InputError
from capital.readers.cells.table import Table
from capital.readers.tables.portfolios import read_snapshots

NEW_TRADES = "New trades"
"""The name of their portfolio, and of their table in messages."""
SEPARATORS = "\t;,"
FILLED_IN = ("date", "portfolio", "id")
"""The columns of a positions file that nobody need type. If they were pasted too, they are replaced."""


def _as_positions_file(lines: list[str], day: date) -> bytes:
    separator = max(SEPARATORS, key=lines[0].count)
    names, *trades = csv.reader(lines, delimiter=separator)
    if any(len(trade) > len(names) for trade in trades):
        raise InputError(f"{NEW_TRADES}: a line has more cells than the first line has names.")
    kept = [place for place, name in enumerate(names) if name.strip().lower() not in FILLED_IN]

    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator)
    writer.writerow([*FILLED_IN, *(names[place] for place in kept)])
    for number, trade in enumerate(trades, start=1):
        cells = [trade[place] if place < len(trade) else "" for place in kept]
        writer.writerow([day, NEW_TRADES, f"new {number}", *cells])
    return file.getvalue().encode()


def read_new_trades(text: str, book: Book, day: date) -> list[Snapshot]:
    """Reads a header and rows as in a positions file. What would be a warning in a file is refused here."""
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) <= 1:
        return []
    table = Table.read(NEW_TRADES, _as_positions_file(lines, day))
    snapshots, findings = read_snapshots(table, [NEW_TRADES], book.factors, book.currency, book.calendar)
    if warnings := [finding.message for finding in findings if finding.severity == "warning"]:
        raise InputError(*warnings)
    return snapshots
