"""Tells the rows of data from totals, repeated headers and footnotes."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from capital.engine.core.arrays import Flags, Ints
from capital.engine.core.errors import MOST_PROBLEMS_SHOWN, InputError
from capital.engine.core.findings import Finding, counted, listed
from capital.readers.grid import BYTES_IN_GLANCE, Cells, Grid
from capital.readers.layout.head import Head
from capital.readers.layout.lines import MOST_CELLS_IN_REMARK, SAMPLE_ROWS, Line, RowPattern
from capital.readers.options import AmbiguityError, Reading
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.labels import NOTE, SCALE, SUMMARIES, SUMMARY, TOTALS

FEWEST_WORDS_IN_SENTENCE = 3
MOST_NAMES_IN_TOTAL = 2
MOST_SKIPPED_ROWS_SHOWN = 5
LONGEST_ROW_SHOWN = 40
LOWER_CASE_BIT = 0x20
IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
SHORT_HEADING = re.compile(
    r"shorts?(?: (?:positions?|holdings?|sales?|stocks?|equit(?:y|ies)|securities|options?))*:?"
    r"|.*\bsold short\b.*|.*[-(:] ?short\)?|written options|options written",
    re.IGNORECASE,
)


class Body(NamedTuple):
    """The rows of data, and findings on the rows that were passed over."""

    rows: Ints
    findings: list[Finding]
    short_headings: list[int]
    """The rows with a heading such as Short positions."""


def find_body(source: str, grid: Grid, filled_rows: Ints, head: Head, reading: Reading) -> Body:
    """Picks the data from the rows under the head, and refuses those whose cells do not match the header."""
    rows = filled_rows[filled_rows > max([head.header, *head.below, *head.strays])]
    interruptions = _totals_and_repeated_headers(grid, rows, head)
    rows = _without(rows, interruptions)
    footnotes = _footnotes(grid, rows, head)
    rows = _without(rows, footnotes)
    statistics = [] if reading.last_row else _closing_statistics(source, grid, rows, head.pattern)
    rows = _without(rows, statistics)

    skipped_rows = sorted([*head.above, *head.below, *interruptions, *footnotes, *statistics])
    skipped_texts = {row: " ".join(Line.read(grid, row).filled.values()) for row in skipped_rows[:SAMPLE_ROWS]}
    findings = [
        *_report_skipped_rows(source, skipped_texts),
        *_report_stray_rows(source, grid, head.strays),
        *_report_unseen_cells(source, grid, rows),
        *_report_scale(source, grid, skipped_texts, head.header),
        *_report_missing_rows(source, grid, rows, filled_rows, head.header),
        *_report_spaces_in_numbers(source, grid, rows, head.header, reading),
        *_check_widths(source, grid, rows, head.header),
    ]
    short_headings = [row for row, text in skipped_texts.items() if SHORT_HEADING.fullmatch(text)]
    return Body(rows, findings, short_headings)


def may_be_total(doubt: str, last_data_row: int, last_row: int) -> AmbiguityError:
    """The error for rows at the end that may be data or may sum up the data. It asks the user for `last_row`."""
    return AmbiguityError(doubt, "last_row", f"{last_data_row + 1} to leave it out, or {last_row + 1} to keep it")


def _without(rows: Ints, unwanted: list[int]) -> Ints:
    return np.delete(rows, np.searchsorted(rows, unwanted)) if unwanted else rows


def _totals_and_repeated_headers(grid: Grid, rows: Ints, head: Head) -> list[int]:
    """These may stand anywhere among the data."""
    if not head.pattern.numbers:
        return []
    header = Line.read(grid, head.header)

    # Reading every row would be slow, and the beginning of its first cell rules out nearly all.
    first_column = grid.column(header.first_place, grid.spans(rows), BYTES_IN_GLANCE)
    labels = np.array([label.encode() for label in (*SUMMARIES, header.first_cell)])
    is_suspect = np.zeros(len(rows), bool)
    is_suspect[first_column.rows] = np.isin(_beginnings(first_column.cells), _beginnings(labels))
    is_suspect[-SAMPLE_ROWS:] = True

    interruptions = []
    for row in rows[is_suspect].tolist():
        line = Line.read(grid, row)
        if line.cells == header.cells or _is_surely_summary(line, head.pattern):
            interruptions.append(row)
        if line.cells == header.cells and len(header.filled) > 1 and _is_title(grid, rows, row - 1):
            interruptions.append(row - 1)
    return sorted(set(interruptions))


def _is_title(grid: Grid, rows: Ints, row: int) -> bool:
    """Whether the row is a lone text after an empty row, such as Bonds above the second part of a statement."""
    index = np.searchsorted(rows, row)
    if index == 0 or rows[index] != row or rows[index - 1] == row - 1:
        return False
    line = Line.read(grid, row)
    return len(line.filled) == 1 and line.begins_with_text


def _beginnings(cells: Cells) -> NDArray[np.uint32]:
    """The first three bytes of each cell in lower case, packed into a number that is quick to compare."""
    four_bytes = cells.astype("S3").astype("S4")
    return (four_bytes.view(np.uint8) | LOWER_CASE_BIT).view(np.uint32)


def _summary_label(line: Line, pattern: RowPattern) -> str:
    """The word, such as Total or Average, by which the line may sum up others. It is empty if there is none."""
    # Total is also the name of a company, and may be that of a portfolio.
    if pattern.is_dated(line):
        return ""
    texts = line.places(Kind.TEXT)
    is_label_with_amounts = len(texts) == 1 and bool((texts | line.values) & pattern.numbers)
    if not pattern.dates and not is_label_with_amounts:
        return ""
    # A position that only lacks its date has many names, so there the label must stand in the date's place.
    label_places = texts if len(texts) <= MOST_NAMES_IN_TOTAL else texts & pattern.dates
    for place in label_places:
        if SUMMARY.fullmatch(line.cells[place]):
            return line.cells[place]
    return ""


def _is_surely_summary(line: Line, pattern: RowPattern) -> bool:
    """A label alone is not always enough: Average may well be the name of a scenario."""
    label = _summary_label(line, pattern).lower().rstrip(":")
    if not label:
        return False
    has_text_for_number = bool(line.places(Kind.TEXT) & pattern.numbers)
    return bool(pattern.dates) or label in TOTALS or has_text_for_number


def _closing_statistics(source: str, grid: Grid, rows: Ints, pattern: RowPattern) -> list[int]:
    """Rows such as Average at the end. Unless an empty row or a total sets them apart, the user must decide."""
    statistics: list[int] = []
    for row in reversed(rows[1:][-SAMPLE_ROWS:].tolist()):
        if not _summary_label(Line.read(grid, row), pattern):
            break
        statistics.insert(0, row)
    if statistics:
        last_data_row = rows[-len(statistics) - 1]
        if statistics[0] == last_data_row + 1:
            doubt = f"{source}, row {statistics[0] + 1} may be data, or may sum up the rows above it."
            raise may_be_total(doubt, last_data_row, rows[-1])
    return statistics


def _footnotes(grid: Grid, rows: Ints, head: Head) -> list[int]:
    last_rows = rows[-SAMPLE_ROWS:].tolist()
    rows_after_gaps = [row for previous, row in pairwise(last_rows) if row > previous + 1]
    footnotes = []
    for row in reversed(last_rows[1:]):
        is_below_gap = bool(rows_after_gaps) and row >= rows_after_gaps[0]
        is_short = bool(grid.widths[row] < grid.widths[head.header])
        if not _is_footnote(Line.read(grid, row), head.pattern, stands_out=is_below_gap or is_short):
            break
        footnotes.append(row)
    return footnotes


def _is_footnote(line: Line, pattern: RowPattern, *, stands_out: bool) -> bool:
    """The less there is to tell a row from the data, the more it must read like a note."""
    if not line.begins_with_text:
        return False
    begins_like_note = bool(NOTE.match(line.first_cell))
    is_sentence = len(line.first_cell.split()) >= FEWEST_WORDS_IN_SENTENCE
    is_one_cell = len(line.filled) == 1

    if pattern.dates:
        if pattern.dates & line.values:
            return False
        if begins_like_note and len(line.values) <= 1:
            return True
        is_only_words = not line.values and len(line.filled) <= MOST_CELLS_IN_REMARK
        return is_only_words and (is_sentence or not pattern.is_dated(line))
    if stands_out:
        return not line.values and (begins_like_note or (is_sentence and is_one_cell))
    if not pattern.numbers or not is_one_cell or not begins_like_note:
        return False
    has_digits = any(character.isdigit() for character in line.first_cell)
    return is_sentence or not has_digits


def _report_skipped_rows(source: str, skipped_texts: dict[int, str]) -> list[Finding]:
    if not skipped_texts:
        return []
    shown = [f"row {row + 1} ({text[:LONGEST_ROW_SHOWN]!r})" for row, text in skipped_texts.items()]
    return [Finding("skipped_rows", "info", f"{source}: not read as data: {listed(shown, MOST_SKIPPED_ROWS_SHOWN)}.")]


def _report_stray_rows(source: str, grid: Grid, strays: list[int]) -> list[Finding]:
    if not strays:
        return []
    shown = [f"row {row + 1} ({Line.read(grid, row).first_cell[:LONGEST_ROW_SHOWN]!r})" for row in strays]
    message = (
        f"{source}: left out, as neither column names nor data: {listed(shown, MOST_SKIPPED_ROWS_SHOWN)}. "
        "If data belong there, fill them in."
    )
    return [Finding("stray_rows", "warning", message, subject=source)]


def _report_unseen_cells(source: str, grid: Grid, rows: Ints) -> list[Finding]:
    """Warns where a sheet holds more than someone who looks at it sees."""
    findings = []
    if hidden := _among(grid.hidden_rows, rows):
        message = f"{source}: these rows are hidden, and were read: {hidden}. Delete any that should not count."
        findings.append(Finding("hidden_rows", "warning", message, subject=source))
    if merged := _among(grid.merged_amount_rows, rows):
        message = (
            f"{source}: an amount is merged down into these rows, and counts once in each: {merged}. "
            "Unmerge the cells, and give each row its own amount."
        )
        findings.append(Finding("merged_amount", "warning", message, subject=source))
    return findings


def _among(wanted: Sequence[int], rows: Ints) -> str:
    """Lists the numbers of those wanted rows that are rows of data."""
    return listed(np.intersect1d(wanted, rows) + 1) if wanted else ""


def _report_scale(source: str, grid: Grid, skipped_texts: dict[int, str], header: int) -> list[Finding]:
    """Warns of words such as 'in thousands' in a title, a footnote or the header."""
    # Outside brackets, a header's BN or MN is more likely a ticker.
    bracketed = IN_BRACKETS.findall(" ".join(grid.row(header)))
    texts = skipped_texts | {header: " ".join(bracketed)}
    for row, text in texts.items():
        if scale := SCALE.search(text):
            message = f"{source}, row {row + 1} says '{scale[0]}'. The numbers were taken as written, and not scaled."
            return [Finding("unscaled_amounts", "warning", message, subject=f"{source}: {scale[0]}")]
    return []


def _report_missing_rows(source: str, grid: Grid, rows: Ints, filled_rows: Ints, header: int) -> list[Finding]:
    if not len(rows):
        return [Finding("no_rows", "warning", f"{source} has column names and no data.", subject=source)]
    is_one_column = len(Line.read(grid, header).filled) == 1 and grid.widths[rows].max() == 1
    if not is_one_column:
        return []
    empty_rows = np.setdiff1d(np.arange(rows[0], rows[-1]), filled_rows)
    if not len(empty_rows):
        return []
    message = f"{source} has one column, so these empty rows may be missing values: {listed(empty_rows + 1)}."
    return [Finding("empty_rows", "warning", f"{message} They were left out.", subject=source)]


def _report_spaces_in_numbers(source: str, grid: Grid, rows: Ints, header: int, reading: Reading) -> list[Finding]:
    """Under the header `Rates Credit`, 100 200 may be one number or two."""
    names = grid.row(header)
    word_count = len(names[0].split())
    if reading.separator or len(names) > 1 or word_count < 2 or not len(rows):
        return []
    cells = [grid.row(row, 1)[0] for row in rows[:SAMPLE_ROWS]]
    if not all(len(cell.split(" ")) == word_count and re.fullmatch(r"[-+\d., ]+", cell) for cell in cells):
        return []
    message = f"{source}: '{cells[0]}' was read as one number. If it is several, set separator to spaces."
    return [Finding("assumed_separator", "warning", message, subject=source)]


def _check_widths(source: str, grid: Grid, rows: Ints, header: int) -> list[Finding]:
    """Refuses rows with too few or too many cells: a missing or a stray separator moves cells into other columns."""
    names = grid.row(header)
    named_width = max(place + 1 for place, name in enumerate(names) if name)
    is_short = grid.widths[rows] < named_width
    short_count = int(is_short.sum())
    is_wrong = _has_values_beyond(grid, rows, len(names))

    findings = []
    # Some programs end each row at its last value.
    if short_count > 1 and _all_end_with_value(grid, rows):
        message = f"{source}: {counted(short_count, 'row')} end early. Their last cells were taken as empty."
        findings.append(Finding("short_rows", "info", message))
    else:
        is_wrong |= is_short

    problems = []
    for row in rows[is_wrong][:MOST_PROBLEMS_SHOWN].tolist():
        problems.append(
            f"{source}, row {row + 1} has {grid.widths[row]} cells and the header has {len(names)}. "
            "Look for a missing or a stray separator, or set last_row if the data end above it."
        )
    if problems:
        raise InputError(*problems)
    return findings


def _all_end_with_value(grid: Grid, rows: Ints) -> bool:
    ends = grid.first_cells[rows + 1]
    last_cell_lengths = grid.bounds[ends] - grid.bounds[ends - 1] - 1
    return bool((last_cell_lengths > 0).all())


def _has_values_beyond(grid: Grid, rows: Ints, width: int) -> Flags:
    """For each row, whether it has a filled cell after the first `width` cells."""
    widths = grid.widths[rows]
    has_value = np.zeros(len(rows), bool)
    undecided = np.flatnonzero(widths > width)
    for place in range(width, int(widths.max(initial=0))):
        undecided = undecided[~has_value[undecided] & (widths[undecided] > place)]
        filled = grid.column(place, grid.spans(rows[undecided]))
        has_value[undecided[filled.rows]] = True
    return has_value
