"""Doubts that arise in reading a table of positions, each about some of its rows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Flags, Ints, Texts
from capital.engine.core.findings import Finding, listed
from capital.readers.cells.table import Table
from capital.readers.layout.columns import Column

UNREAD_COLUMN = "unread_column"
MOST_POSITIONS_NAMED = 5


@dataclass(frozen=True, eq=False)
class Doubt:
    """A warning about some rows. It names no file or row number, so it reads the same in every file that has them."""

    is_affected: Flags
    finding_for: Callable[[Ints], Finding]
    """Makes the warning for some of the affected rows, such as those of one day."""

    def among(self, rows: Ints) -> list[Finding]:
        """The warning for these rows, or none if none of them is affected."""
        affected_rows = rows[self.is_affected[rows]]
        return [self.finding_for(affected_rows)] if len(affected_rows) else []


def doubt_about(is_affected: Flags, ids: Texts, code: str, subject: str, message: str) -> list[Doubt]:
    """A doubt whose message ends with the affected positions' ids, or none if no row is affected."""

    def finding_for(rows: Ints) -> Finding:
        first_ids = list(dict.fromkeys(ids[rows[:MOST_POSITIONS_NAMED]].tolist()))
        names = listed(first_ids)
        if len(rows) > MOST_POSITIONS_NAMED:
            names += f" and {len(rows) - MOST_POSITIONS_NAMED:,} more rows"
        return Finding(code, "warning", f"{message} This concerns {names}.", subject)

    return [Doubt(is_affected, finding_for)] if is_affected.any() else []


def filled_rows(table: Table, column: Column) -> Flags:
    """Flags the rows in which the column is not empty."""
    is_filled = np.zeros(len(table), bool)
    is_filled[column.filled_cells().rows] = True
    return is_filled


def how_to_leave_out(column: Column) -> str:
    """The end of a sentence that says how to leave the column out on purpose."""
    return f"leave it out on purpose with --column '{column.written}=', in book.toml or on the upload page"


def unread_columns(table: Table, columns: list[Column]) -> list[Doubt]:
    """One doubt for all the columns that were not read. An empty cell loses nothing, and raises none."""
    if not columns:
        return []
    filled_by_column = {column: filled_rows(table, column) for column in columns}

    def finding_for(rows: Ints) -> Finding:
        unread = [column for column, is_filled in filled_by_column.items() if is_filled[rows].any()]
        names = ", ".join(sorted(column.written for column in unread))
        message = (
            f"These columns of the positions were not read, so the positions were priced without them: {names}. "
            f"Map each to a column of ours, or {how_to_leave_out(unread[0])}."
        )
        return Finding(UNREAD_COLUMN, "warning", message, f"positions: {names}")

    return [Doubt(np.logical_or.reduce(list(filled_by_column.values())), finding_for)]


def unfit_column(table: Table, column: Column, ids: Texts, reason: str) -> list[Doubt]:
    """The doubt about a column that has one of our names, and cells that do not fit our meaning."""
    message = (
        f"The column '{column.written}' of the positions was not read: {reason} "
        f"Correct its cells, or {how_to_leave_out(column)}."
    )
    return doubt_about(filled_rows(table, column), ids, UNREAD_COLUMN, f"positions: {column.written}", message)
