"""Tells the rows of data from totals, repeated headers and footnotes."""

import numpy as np

from capital.engine.arrays import Ints
from capital.engine.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.findings import Finding, counted, listed
from capital.readers.grid import Grid
from capital.readers.layout import SAMPLE_ROWS, Head, Line, Pattern
from capital.readers.vocabulary import NOTE, SCALE, SUMMARIES, SUMMARY, Kind

FEWEST_WORDS_IN_NOTE = 3
LOWER_CASE_BIT = 0x20


def _is_summary(line: Line, pattern: Pattern) -> bool:
    texts = line.places(Kind.TEXT)
    if not any(SUMMARY.fullmatch(line.cells[place]) for place in texts) or pattern.is_dated(line):
        return False
    # Total is also the name of a company, and may be that of a portfolio.
    return bool(pattern.dates or (len(texts) == 1 and (texts | line.places(Kind.NUMBER)) & pattern.numbers))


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


def _passed_over(source: str, grid: Grid, rows: list[int]) -> list[Finding]:
    texts = {row: " ".join(Line.of(grid, row).filled.values()) for row in sorted(rows)[:SAMPLE_ROWS]}
    shown = listed((f"row {row + 1} ({text[:40]!r})" for row, text in texts.items()), 5)
    findings = [Finding("skipped_rows", "info", f"{source}: not read as data: {shown}.")] * bool(rows)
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


def find_body(source: str, grid: Grid, filled: Ints, head: Head) -> tuple[Ints, list[Finding]]:
    rows = filled[filled > max([head.header, *head.below])]
    skipped = _interruptions(grid, rows, head)
    rows = np.delete(rows, np.searchsorted(rows, skipped))
    notes = _footnotes(grid, rows, head)
    rows = rows[: len(rows) - len(notes)]
    findings = _passed_over(source, grid, [*head.above, *head.below, *skipped, *notes])
    return rows, findings + _check_widths(source, grid, rows, head.header)
