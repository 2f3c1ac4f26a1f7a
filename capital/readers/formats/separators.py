"""Works out what separates a text file's cells."""

import csv
import re
from collections import Counter

from capital.readers.options import SEPARATORS, AmbiguityError
from capital.readers.vocabulary import NAME_COLUMNS, Kind, kind_of, our_name

SAMPLE_BYTES, SAMPLE_LINES, LONGEST_LINE = 1 << 20, 60, 400
HEADER_LINES = 10
DECLARATION = re.compile(rb'"?sep=([\t;|,])"?[\t;|,]*(?=[\r\n])', re.I)


def _is_value(cell: str) -> bool:
    return kind_of(cell.strip()) in (Kind.NUMBER, Kind.DATE)


def _fit(lines: list[str], separator: str) -> tuple[bool, int, int]:
    """Whether a header of ours appears, how much text falls into values, and how many lines are equally wide."""
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    rows = [row for row in rows if len(row) > 1]
    agreeing = max(Counter(map(len, rows)).values(), default=0)
    if agreeing < len(lines) / 5:
        return False, 0, agreeing
    has_our_header = any(len(set(map(our_name, row)) - {""}) >= 2 for row in rows[:HEADER_LINES])
    return has_our_header, sum(len(cell) for row in rows for cell in row if _is_value(cell)), agreeing


def _is_one_column(name: str, lines: list[str]) -> bool:
    """Whether the commas are inside numbers."""
    is_value = [_is_value(line.strip('"')) for line in lines]
    if True not in is_value[1:]:
        return False
    first = is_value.index(True, 1)
    header, is_mostly_values = lines[first - 1], sum(is_value) >= (len(lines) - first) / 2
    names = [our_name(word) for word in header.split(",")]
    is_two_columns = all(names) or names[0] in NAME_COLUMNS
    if all(is_value[first:]) and header.count(",") == header.count(", ") == 1 and not ('"' in header or is_two_columns):
        doubt = f"{name}: '{lines[first]}' may be one number with a decimal comma, or two numbers."
        raise AmbiguityError(doubt, "separator", "none or comma")
    return is_mostly_values and len(next(csv.reader([header]))) == 1


def find_separator(name: str, text: bytes) -> str:
    """By its name among SEPARATORS."""
    if declared := DECLARATION.match(text):
        return next(word for word, mark in SEPARATORS.items() if mark.encode() == declared[1])
    filled = [line for line in text[:SAMPLE_BYTES].splitlines() if line.strip()][:SAMPLE_LINES]
    lines = [line[:LONGEST_LINE].decode(errors="ignore") for line in filled]
    lines = [line for line in lines if line.strip()]
    fits = {word: _fit(lines, mark) for word, mark in SEPARATORS.items() if word != "none"}
    best = max(fits, key=fits.__getitem__)
    if best == "comma" and _is_one_column(name, lines):
        return "none"
    return best if fits[best][-1] else "none"
