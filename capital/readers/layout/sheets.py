"""Chooses the sheet of a workbook that holds its table."""

from dataclasses import replace
from enum import IntEnum
from pathlib import PurePosixPath

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers.formats.files import OpenedGrid, OpenedWorkbook, is_sheet_named
from capital.readers.grid import Grid
from capital.readers.layout.lines import sample_lines
from capital.readers.options import AmbiguityError, Reading
from capital.readers.spellings.kinds import Kind

FEWEST_ROWS_WITH_NUMBERS = 2
MOST_ROWS_PER_ROW_WITH_NUMBERS = 3


class _Likeness(IntEnum):
    """How much a sheet looks like a table."""

    NOTES = 0
    A_FEW_NUMBERS = 1
    TABLE = 2


def choose_sheet(name: str, workbook: OpenedWorkbook, reading: Reading) -> OpenedGrid:
    """Takes the sheet that looks most like a table. Among equals, one that is named like the file wins."""
    likeness = {sheet: _likeness(grid) for sheet, grid in workbook.grids.items() if len(grid.filled_rows())}
    if not likeness:
        raise InputError(f"{name} is empty. It needs a row of column names, then the data.")
    best = [sheet for sheet in likeness if likeness[sheet] == max(likeness.values())]
    named_like_file = [sheet for sheet in best if is_sheet_named(sheet, PurePosixPath(name).stem)]
    candidates = named_like_file or best
    if len(candidates) > 1:
        raise AmbiguityError(f"{name} has tables on several sheets.", "sheet", f"one of {listed(candidates)}")

    chosen = candidates[0]
    findings = []
    if unread := [sheet for sheet in likeness if sheet != chosen]:
        message = f"{name}: the sheet '{chosen}' was read, and not {listed(unread)}."
        findings.append(Finding("ignored_sheet", "info", message))
    return OpenedGrid(workbook.grids[chosen], replace(reading, sheet=chosen, encoding="", separator=""), findings)


def _likeness(grid: Grid) -> _Likeness:
    lines = sample_lines(grid, grid.filled_rows())
    if any(line.names_our_columns() and not line.values for line in lines[:-1]):
        return _Likeness.TABLE
    rows_with_numbers = sum(1 for line in lines if line.places(Kind.NUMBER))
    if rows_with_numbers >= max(FEWEST_ROWS_WITH_NUMBERS, len(lines) / MOST_ROWS_PER_ROW_WITH_NUMBERS):
        return _Likeness.TABLE
    return _Likeness.A_FEW_NUMBERS if rows_with_numbers else _Likeness.NOTES
