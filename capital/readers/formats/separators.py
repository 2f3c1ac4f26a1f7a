"""Works out what separates a text file's cells."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from capital.readers import limits
from capital.readers.formats.aligned import find_alignment, is_filled, names_our_columns
from capital.readers.options import SEPARATORS, AmbiguityError
from capital.readers.spellings.kinds import is_value
from capital.readers.spellings.vocabulary import NAME_COLUMNS, our_name

SAMPLE_BYTES = limits.MEGABYTE
SAMPLE_LINES = 60
LONGEST_LINE = 400
HEADER_LINES = 10
FEWEST_WORDS_IN_WIDE_ROW = 10
MOST_LINES_PER_AGREEING_LINE = 5
"""A separator is ruled out unless it splits one line in this many to the same width."""

DECLARATION = re.compile(rb'"?sep=(?P<separator>[\t;|,])"?[\t;|,]*(?=[\r\n])', re.I)
"""A first line such as `sep=;`, which Excel understands."""


class _Fit(NamedTuple):
    """How well a separator splits some lines. An earlier field outweighs all the later ones."""

    has_our_header: bool
    characters_in_values: int
    equally_wide_lines: int


def find_separator(name: str, text: bytes) -> str:
    """The separator's name among SEPARATORS. It is `none` for a file of one column."""
    if declaration := DECLARATION.match(text):
        names = {mark: word for word, mark in SEPARATORS.items()}
        return names[declaration["separator"].decode()]
    lines = _sample_lines(text)
    fits = {word: _fit(lines, mark) for word, mark in SEPARATORS.items() if word not in ("spaces", "none")}
    best = max(fits, key=lambda word: fits[word])
    if _is_aligned(lines, SEPARATORS[best], fits[best]):
        return "spaces"
    if best == "comma" and _are_commas_inside_numbers(name, lines):
        return "none"
    return best if fits[best].equally_wide_lines else "none"


def without_declaration(text: bytes) -> bytes:
    """Empties a first line such as `sep=;`. The line itself stays, so that the rows keep their numbers."""
    declaration = DECLARATION.match(text)
    return text[declaration.end() :] if declaration else text


def _sample_lines(text: bytes) -> list[str]:
    filled = [line for line in text[:SAMPLE_BYTES].splitlines() if line.strip()]
    lines = [line[:LONGEST_LINE].decode(errors="ignore") for line in filled[:SAMPLE_LINES]]
    # Some white space shows only after decoding.
    return [line for line in lines if line.strip()]


def _is_aligned(sample: list[str], rival: str, rival_fit: _Fit) -> bool:
    """Whether spaces split the lines better than the best of the other separators does."""
    lines = [line for line in sample if is_filled(line)]
    if rival_fit.has_our_header or not lines:
        return False
    # A line that was cut short for the sample has lost cells.
    if any(len(line.encode()) >= LONGEST_LINE for line in lines):
        return not rival_fit.equally_wide_lines and all(len(line.split()) > FEWEST_WORDS_IN_WIDE_ROW for line in lines)
    alignment = find_alignment(lines)
    if alignment is None or rival in lines[alignment.header]:
        return False
    # In a single column, 100 200 is one number.
    body = lines[alignment.header + 1 : alignment.end]
    if sum(is_value(line.strip('"')) for line in body) >= len(body) / 2:
        return False
    if names_our_columns(alignment.split(lines[alignment.header])):
        return True
    return alignment.characters_in_values > rival_fit.characters_in_values


def _fit(lines: list[str], separator: str) -> _Fit:
    rows = []
    for line in lines:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if len(cells) > 1:
            rows.append(cells)
    lines_by_width = Counter(len(cells) for cells in rows)
    equally_wide_lines = max(lines_by_width.values(), default=0)
    if equally_wide_lines < len(lines) / MOST_LINES_PER_AGREEING_LINE:
        return _Fit(False, 0, equally_wide_lines)

    has_our_header = any(names_our_columns(cells) for cells in rows[:HEADER_LINES])
    characters_in_values = 0
    for cells in rows:
        characters_in_values += sum(len(cell) for cell in cells if is_value(cell))
    return _Fit(has_our_header, characters_in_values, equally_wide_lines)


def _are_commas_inside_numbers(name: str, lines: list[str]) -> bool:
    """Whether the lines are a single column of numbers such as 1,5."""
    holds_value = [is_value(line.strip('"')) for line in lines]
    if not any(holds_value[1:]):
        return False
    first_value = holds_value.index(True, 1)
    header = lines[first_value - 1]
    if all(holds_value[first_value:]) and _may_be_one_name_or_two(header):
        doubt = f"{name}: '{lines[first_value]}' may be one number with a decimal comma, or two numbers."
        raise AmbiguityError(doubt, "separator", "none or comma")
    is_mostly_values = sum(holds_value) >= (len(lines) - first_value) / 2
    if not is_mostly_values:
        return False
    header_cells = next(csv.reader([header]))
    return len(header_cells) == 1


def _may_be_one_name_or_two(header: str) -> bool:
    """Whether the header is like `Loss, EUR`."""
    if header.count(",") != 1 or ", " not in header or '"' in header:
        return False
    names = [our_name(word) for word in header.split(",")]
    is_evidently_two = all(names) or names[0] in NAME_COLUMNS
    return not is_evidently_two
