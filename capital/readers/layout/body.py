"""Tells the rows of data from totals, repeated headers and footnotes."""

import re
from itertools import takewhile

import numpy as np

from capital.engine.core.arrays import Ints
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.core.findings import Finding, counted, listed
from capital.readers.grid import Grid
from capital.readers.layout.head import SAMPLE_ROWS, Head, Line, Pattern
from capital.readers.options import AmbiguityError, Reading
from capital.readers.vocabulary import NOTE, SCALE, SUMMARIES, SUMMARY, TOTALS, Kind

FEWEST_WORDS_IN_NOTE = 3
MOST_NAMES_IN_TOTAL = 2
LOWER_CASE_BIT = 0x20
IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def _summary_label(line: Line, pattern: Pattern) -> str:
    texts = line.places(Kind.TEXT)
    # Total is also the name of a company, and may be that of a portfolio.
    if pattern.is_dated(line) or not (pattern.dates or (len(texts) == 1 and (texts | line.values) & pattern.numbers)):
        return ""
    # A position that only lacks its date has many names.
    labels = texts if len(texts) <= MOST_NAMES_IN_TOTAL else texts & pattern.dates
    return next((line.cells[place] for place in labels if SUMMARY.fullmatch(line.cells[place])), "")


def _is_summary(line: Line, pattern: Pattern) -> bool:
    """Whether it can be nothing else. Average may well name a scenario."""
    label = _summary_label(line, pattern).lower().rstrip(":")
    return bool(label and (pattern.dates or label in TOTALS or line.places(Kind.TEXT) & pattern.numbers))


def _closing_statistics(source: str, grid: Grid, rows: Ints, head: Head, reading: Reading) -> list[int]:
    """Rows such as Average at the end, if an empty row or a total sets them apart from the data."""
    last = takewhile(lambda row: _summary_label(Line.of(grid, row), head.pattern), rows[:0:-1][:SAMPLE_ROWS].tolist())
    if reading.last_row or not (statistics := list(last)):
        return []
    last_data, first = rows[-len(statistics) - 1], statistics[-1]
    if first == last_data + 1:
        doubt = f"{source}, row {first + 1} may be data, or may sum up the rows above it."
        raise AmbiguityError(doubt, "last_row", f"{last_data + 1} to leave it out, or {rows[-1] + 1} to keep it")
    return statistics


def _is_footnote(grid: Grid, line: Line, head: Head, is_set_apart: bool) -> bool:
    pattern, is_sentence = head.pattern, len(line.first.split()) >= FEWEST_WORDS_IN_NOTE
    if min(line.filled, default=0) not in line.places(Kind.TEXT):
        return False
    is_note, is_bare = bool(NOTE.match(line.first)), not line.values and len(line.filled) <= 2
    if pattern.dates:
        if pattern.dates & line.values:
            return False
        return (is_note and len(line.values) <= 1) or (is_bare and (is_sentence or not pattern.is_dated(line)))
    has_digits = any(character.isdigit() for character in line.first)
    if grid.widths[line.row] < grid.widths[head.header] or is_set_apart:
        return not line.values and (is_note or (is_sentence and len(line.filled) == 1))
    return bool(pattern.numbers) and len(line.filled) == 1 and is_note and (is_sentence or not has_digits)


def _interruptions(grid: Grid, rows: Ints, head: Head) -> list[int]:
    """Totals and repeated headers, wherever they are. Three letters of the first cell rule out most rows."""
    header = Line.of(grid, head.header)
    if not head.pattern.numbers:
        return []
    places, cells = grid.column(min(header.filled, default=0), grid.spans(rows))

    def beginnings(texts: np.ndarray) -> np.ndarray:
        return (texts.astype("S3").astype("S4").view(np.uint8) | LOWER_CASE_BIT).view(np.uint32)

    words = beginnings(np.array([word.encode() for word in (*SUMMARIES, header.first)]))
    is_suspect = np.zeros(len(rows), bool)
    is_suspect[places[np.isin(beginnings(cells), words)]] = True
    is_suspect[-SAMPLE_ROWS:] = True
    lines = (Line.of(grid, row) for row in rows[is_suspect])
    return [line.row for line in lines if line.cells == header.cells or _is_summary(line, head.pattern)]


def _footnotes(grid: Grid, rows: Ints, head: Head) -> list[int]:
    last = rows[-SAMPLE_ROWS:].tolist()
    gaps = [row for row, before in zip(last[1:], last, strict=False) if row > before + 1]
    notes = []
    for row in reversed(last[1:]):
        if not _is_footnote(grid, Line.of(grid, row), head, is_set_apart=bool(gaps) and row >= gaps[0]):
            break
        notes.append(row)
    return notes


def _passed_over(source: str, grid: Grid, rows: list[int], header: int) -> list[Finding]:
    texts = {row: " ".join(Line.of(grid, row).filled.values()) for row in sorted(rows)[:SAMPLE_ROWS]}
    shown = listed((f"row {row + 1} ({text[:40]!r})" for row, text in texts.items()), 5)
    findings = [Finding("skipped_rows", "info", f"{source}: not read as data: {shown}.")] * bool(rows)
    # Outside brackets, a header's BN or MN is more likely a ticker.
    texts[header] = " ".join(IN_BRACKETS.findall(" ".join(grid.row(header))))
    for row, text in texts.items():
        if scale := SCALE.search(text):
            message = f"{source}, row {row + 1} says '{scale[0]}'. The numbers were taken as written, and not scaled."
            return [*findings, Finding("unscaled_amounts", "warning", message)]
    return findings


def _check_widths(source: str, grid: Grid, rows: Ints, header: int) -> list[Finding]:
    """A missing or a stray separator moves cells into other columns."""
    names, widths = grid.row(header), grid.widths[rows]
    named = max(place for place, name in enumerate(names, 1) if name)
    is_wrong = widths < named
    ends = grid.first_cells[rows + 1]
    # Some programs end each row at its last value.
    is_trimmed = is_wrong.sum() > 1 and (grid.bounds[ends] - grid.bounds[ends - 1] > 1).all()
    message = f"{source}: {counted(int(is_wrong.sum()), 'row')} end early. Their last cells were taken as empty."
    is_wrong &= not is_trimmed
    long = np.flatnonzero(widths > len(names))
    for place in range(len(names), int(widths.max(initial=0))):
        long = long[~is_wrong[long] & (widths[long] > place)]
        is_wrong[long[grid.column(place, grid.spans(rows[long]))[0]]] = True
    if is_wrong.any():
        raise InputError(
            *(
                f"{source}, row {row + 1} has {grid.widths[row]} cells and the header has {len(names)}. "
                "Look for a missing or a stray separator, or set last_row if the data end above it."
                for row in rows[is_wrong][:MOST_PROBLEMS_SHOWN].tolist()
            )
        )
    return [Finding("short_rows", "info", message)] * bool(is_trimmed)


def find_body(source: str, grid: Grid, filled: Ints, head: Head, reading: Reading) -> tuple[Ints, list[Finding]]:
    rows = filled[filled > max([head.header, *head.below])]
    skipped = _interruptions(grid, rows, head)
    rows = np.delete(rows, np.searchsorted(rows, skipped))
    notes = _footnotes(grid, rows, head)
    notes += _closing_statistics(source, grid, rows[: len(rows) - len(notes)], head, reading)
    rows = rows[: len(rows) - len(notes)]
    findings = _passed_over(source, grid, [*head.above, *head.below, *skipped, *notes], head.header)
    if len(rows) and len(Line.of(grid, head.header).filled) == 1 == grid.widths[rows].max():
        if len(empty := np.setdiff1d(np.arange(rows[0], rows[-1]), filled)):
            message = f"{source} has one column, so these empty rows may be missing values: {listed(empty + 1)}."
            findings.append(Finding("empty_rows", "warning", f"{message} They were left out."))
    elif not len(rows):
        findings.append(Finding("no_rows", "warning", f"{source} has column names and no data."))
    return rows, findings + _check_widths(source, grid, rows, head.header)
