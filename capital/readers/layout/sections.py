"""Statements that hold several tables one under the other, as brokers write them. A section is chosen like a sheet.

In one kind, each row begins with its section's name and a word such as Header or Data. In the other, each section has
an empty row and a header of its own above it, often with a title.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers import limits
from capital.readers.formats.files import OpenedGrid, is_sheet_named
from capital.readers.grid import Grid
from capital.readers.layout.lines import MOST_CELLS_IN_REMARK, Line
from capital.readers.options import Reading
from capital.readers.spellings.dates import month_end
from capital.readers.spellings.labels import HOLDING_WORDS, SUMMARY
from capital.readers.spellings.vocabulary import words_in

MARKS = 2
"""The cells at the start of a marked row: the section's name, and what sort of row it is."""
HEADER = "header"
DATA = "data"
OTHER_MARKS = ("total", "subtotal", "notes", "")
FIRST_ROWS_EXAMINED = 5
OPENING_LINES = 3
MOST_GAPS_EXAMINED = 200
MOST_SECTIONS_SHOWN = 20
POSITION_WORDS = {"position", "positions", "holding", "holdings"}
TRADE_WORDS = {"trade", "trades", "transaction", "transactions", "activity", "orders"}


@dataclass
class _Section:
    """One table of a statement."""

    name: str
    header: list[str]
    rows: list[int] = field(default_factory=list)
    """All its rows, with those of its headers."""
    is_monthly: bool = False
    """Data libraries put a table of years under one of months, with the same header."""


def choose_section(source: str, opened: OpenedGrid, reading: Reading) -> OpenedGrid:
    """The one section to read, in its own rows of the file. A file without sections is given back as it is."""
    grid = opened.grid
    if reading.header_row or reading.last_row:
        return opened
    first_marks = [_mark(grid, row) for row in grid.filled_rows()[:FIRST_ROWS_EXAMINED]]
    is_marked = (HEADER, DATA) in pairwise(first_marks)
    sections = _marked_sections(grid) if is_marked else _spaced_sections(grid)
    if not sections:
        return opened

    # In a workbook, the option has already been used for the sheet.
    wanted = "" if opened.reading.sheet else reading.sheet
    chosen = _named_section(source, sections, wanted) if wanted else max(sections, key=_likeness_to_holdings)
    findings = list(opened.findings)
    if others := [section.name for section in sections if section is not chosen]:
        message = f"{source}: the section '{chosen.name}' was read, and not {listed(others, MOST_SECTIONS_SHOWN)}."
        if wanted:
            findings.append(Finding("ignored_section", "info", message))
        else:
            option = "header_row and last_row" if opened.reading.sheet else "sheet (--sheet NAME)"
            remedy = f"Confirm it or choose another with {option}."
            findings.append(Finding("ignored_section", "warning", f"{message} {remedy}", subject=source))

    chosen_reading = replace(opened.reading, sheet=opened.reading.sheet or chosen.name)
    if not is_marked:
        return OpenedGrid(_only_rows(grid, chosen.rows), chosen_reading, findings)
    rows, passed_over = _marked_rows(source, grid, chosen)
    if passed_over:
        message = f"{source}: these rows are totals, lots or notes, and were not read: {listed(passed_over)}."
        findings.append(Finding("skipped_rows", "info", message))
    return OpenedGrid(Grid.from_rows(rows), replace(chosen_reading, header_row=chosen.rows[0] + 1), findings)


def _named_section(source: str, sections: list[_Section], wanted: str) -> _Section:
    for section in sections:
        if is_sheet_named(section.name, wanted):
            return section
    choices = listed((section.name for section in sections), MOST_SECTIONS_SHOWN)
    raise InputError(f"{source} has no section '{wanted}'. Set sheet to one of {choices}.")


def _likeness_to_holdings(section: _Section) -> tuple[bool, bool, bool, int]:
    """Trades have quantities too, so the section's words count before its length."""
    header_words = words_in(" ".join(section.header))
    has_quantities = not HOLDING_WORDS.isdisjoint(header_words)
    lists_trades = not TRADE_WORDS.isdisjoint([*words_in(section.name), *header_words])
    is_named_for_positions = not POSITION_WORDS.isdisjoint(words_in(section.name))
    return has_quantities, is_named_for_positions, not lists_trades, len(section.rows)


def _mark(grid: Grid, row: int) -> str:
    """What sort of row it is, in lower case."""
    return "".join(grid.row(row, MARKS)[1:]).lower()


def _marked_sections(grid: Grid) -> list[_Section]:
    """A row belongs to the last header above it, so that a misspelt name loses none."""
    sections: dict[str, _Section] = {}
    section = None
    for row in grid.filled_rows().tolist():
        if _mark(grid, row) == HEADER:
            name, _, *header = grid.row(row)
            section = sections.setdefault(name.lower(), _Section(name, header))
        if section:
            section.rows.append(row)
    return list(sections.values())


def _marked_rows(source: str, grid: Grid, section: _Section) -> tuple[list[list[str]], list[int]]:
    """The section's data under one header, and the numbers of its other rows. Each asset class may have a header."""
    names: dict[tuple[str, int], None] = {}
    header: list[tuple[str, int]] = []
    records = {}
    passed_over = []
    for row in section.rows:
        mark = _mark(grid, row)
        values = grid.row(row)[MARKS:]
        if mark == HEADER:
            header = [(name, values[:place].count(name)) for place, name in enumerate(values)]
            names.update(dict.fromkeys(header))
        elif mark in OTHER_MARKS or not values or SUMMARY.fullmatch(values[0]):
            passed_over.append(row + 1)
        elif mark != DATA:
            raise InputError(f"{source}, row {row + 1} is marked '{mark}'. Mark it Header, Data, Total or Notes.")
        elif any(values[len(header) :]):
            raise InputError(f"{source}, row {row + 1} has more cells than its header. Look for a stray separator.")
        else:
            records[row] = values[0].lower(), dict(zip(header, values, strict=False))
    limits.require_shape(source, columns=len(names), cells=len(names) * len(records))

    # The lots of a position add up to its summary, and would double it.
    has_summaries = any(detail == "summary" for detail, _ in records.values())
    rows: list[list[str]] = [[] for _ in range(section.rows[-1] + 1)]
    rows[section.rows[0]] = [name for name, _ in names]
    for row, (detail, record) in records.items():
        if detail == "lot" and has_summaries:
            passed_over.append(row + 1)
        else:
            rows[row] = [record.get(name, "") for name in names]
    return rows, sorted(passed_over)


def _spaced_sections(grid: Grid) -> list[_Section]:
    """Empty if all are parts of one table. A list of labels and values above the only table is no section either."""
    filled_rows = grid.filled_rows()
    after_gaps = np.flatnonzero(np.diff(filled_rows, prepend=-2) > 1)[:MOST_GAPS_EXAMINED]
    starts = []
    sections: list[_Section] = []
    for start in after_gaps.tolist():
        lines = [Line.read(grid, row) for row in filled_rows[start : start + OPENING_LINES]]
        if section := _section_opened_by(lines, number=len(sections) + 1):
            starts.append(start)
            sections.append(section)
    if len({(tuple(section.header), section.is_monthly) for section in sections}) < 2:
        return []
    if all(len(section.header) <= MOST_CELLS_IN_REMARK for section in sections[:-1]):
        return []
    # What stands above the first section is the statement's title, and may state a scale.
    preamble = filled_rows[: starts[0]].tolist()
    for section, start, end in zip(sections, starts, [*starts[1:], len(filled_rows)], strict=True):
        section.rows = preamble + filled_rows[start:end].tolist()
    return sections


def _section_opened_by(lines: list[Line], number: int) -> _Section | None:
    """A section opens with a title, a header and a row of data, or else with a header and two rows of data."""
    if len(lines) < OPENING_LINES or lines[-1].row != lines[-2].row + 1:
        return None
    has_title = len(lines[0].filled) == 1 and lines[0].begins_with_text
    header, *data = lines[1:] if has_title else lines
    if len(header.filled) < 2 or header.values or not all(line.values for line in data):
        return None
    # A row of data that merely lacks its numbers is no header. The first column may go without a name.
    if not (data[0].values - {0}).issubset(header.filled):
        return None
    name = lines[0].first_cell.rstrip(":") if has_title else f"section {number}"
    return _Section(name, list(header.filled.values()), is_monthly=month_end(data[0].first_cell) is not None)


def _only_rows(grid: Grid, kept: list[int]) -> Grid:
    """The grid with all its other rows emptied, so that each row keeps its number."""
    rows: list[list[str]] = [[] for _ in range(kept[-1] + 1)]
    for row in kept:
        rows[row] = grid.row(row)
    section = Grid.from_rows(rows)
    is_number = None
    if grid.is_number is not None:
        is_number = np.zeros(section.cell_count, bool)
        for row in kept:
            flags = grid.is_number[grid.first_cells[row] : grid.first_cells[row + 1]]
            is_number[section.first_cells[row] : section.first_cells[row + 1]] = flags
    return replace(grid, data=section.data, bounds=section.bounds, first_cells=section.first_cells, is_number=is_number)
