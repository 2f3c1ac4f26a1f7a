"""What the three kinds of workbook share: sheets, number formats, and the turning of cell values into a grid."""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import BinaryIO, NamedTuple
from xml.parsers.expat import ExpatError

import numpy as np

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.grid import WIDEST_CELL, Grid
from capital.readers.spellings.kinds import Kind, kind_of

# What the libraries raise when a file's container is damaged, and when its content is not what they expect.
DAMAGED = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError, RuntimeError, SyntaxError)
MALFORMED = (LookupError, ValueError, TypeError, ArithmeticError, AttributeError, AssertionError)
LONGEST_REASON = 80

ZERO_PADDED_FORMAT = re.compile("0{2,15}")
FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
"""The parts of a number format that are quoted, escaped or in square brackets."""

Rows = list[list[object]]
"""A sheet's values as a library gives them: texts, numbers, dates and truth values. An empty cell is an empty text."""
NumberFormat = Callable[[float], float | str]
"""Gives a stored number the meaning that its format has: a percentage, or an identifier such as 00123."""


class Percentage(float):
    """A number that the sheet shows times a hundred, with a percent sign."""


class MergedRange(NamedTuple):
    """The first column of a range of merged cells."""

    first_row: int
    last_row: int
    column: int


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, whose cells are read only if they are asked for."""

    name: str
    is_visible: bool
    read_grid: Callable[[], Grid]
    count_cells: Callable[[], int]
    """Counts the cells up to the furthest value, in little time and memory."""


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turns whatever a library raises on a damaged workbook into an InputError."""
    try:
        yield
    except BaseException as error:
        # A panic in calamine is no Exception, and has no class to import.
        is_from_calamine = type(error).__module__.endswith(("calamine", "pyo3_runtime"))
        if not is_from_calamine and not isinstance(error, DAMAGED + MALFORMED):
            raise
        reason = str(error)[:LONGEST_REASON]
        raise InputError(
            f"{name} cannot be opened as a workbook ({reason}). Save it again, without a password."
        ) from None


def open_archive(name: str, file: BinaryIO) -> zipfile.ZipFile:
    """Opens a zip file, unless it would unpack to more than the limit."""
    archive = zipfile.ZipFile(file)
    entries = archive.infolist()
    limits.require_size(name, sum(entry.file_size for entry in entries), unpacked=True)
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise zipfile.BadZipFile("unusual compression")
    return archive


def parse_number_format(code: str) -> NumberFormat | None:
    """Reads a format such as `0.00%`. Gives None for one that only changes how a number looks."""
    if ZERO_PADDED_FORMAT.fullmatch(code):
        return partial(_with_leading_zeros, len(code))
    # A percent sign that is quoted or escaped is only a label, and scales nothing.
    if "%" in FORMAT_LITERALS.sub("", code):
        return Percentage
    return None


def _with_leading_zeros(width: int, number: float) -> float | str:
    is_short_whole_number = number % 1 == 0 and 0 <= number < 10 ** (width - 1)
    return f"{number:0{width}.0f}" if is_short_whole_number else number


def grid_of(rows: Rows, merged_ranges: Iterable[MergedRange], hidden_rows: Sequence[int]) -> Grid:
    """The sheet's values as a grid of texts, which remembers the cells that were numbers. It changes `rows`."""
    width = max((len(row) for row in rows), default=0) or 1
    for row in rows:
        pad_row(row, width)
    merged_amount_rows: list[int] = []
    for merged in merged_ranges:
        if merged.first_row < len(rows) and merged.column < width:
            _fill_merged_range(rows, merged)
            if _is_amount_as_text(rows[merged.first_row][merged.column]):
                merged_amount_rows.extend(range(merged.first_row + 1, min(merged.last_row + 1, len(rows))))
    grid = Grid.from_rows(_texts(row) for row in rows)
    is_number = (isinstance(value, float) for value in chain.from_iterable(rows))
    return replace(
        grid,
        is_number=np.fromiter(is_number, bool, len(rows) * width),
        hidden_rows=hidden_rows,
        merged_amount_rows=merged_amount_rows,
    )


def count_cells(rows: Rows) -> int:
    """The cells of the rectangle that holds these rows."""
    return len(rows) * max((len(row) for row in rows), default=0)


def _is_amount_as_text(value: object) -> bool:
    """Digits with a leading zero are an identifier."""
    if not isinstance(value, str) or re.fullmatch(r"0\d+", value):
        return False
    return kind_of(value) == Kind.NUMBER


def refuse_entity(*_: object) -> None:
    """Stops an XML parser at the declaration of an entity, which could expand without limit."""
    raise ValueError("it declares XML entities")


def pad_row(row: list[object], width: int) -> None:
    """Appends empty cells until the row is this wide."""
    row.extend([""] * (width - len(row)))


def _fill_merged_range(rows: Rows, merged: MergedRange) -> None:
    """A name or a date that is merged down several rows holds for each of them. An amount counts only once."""
    value = rows[merged.first_row][merged.column]
    if isinstance(value, str | date):
        for row in rows[merged.first_row + 1 : merged.last_row + 1]:
            row[merged.column] = value


def _texts(row: list[object]) -> list[str]:
    # Most cells of a wide sheet are empty, and need no call.
    return ["" if value == "" else _text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, str):
        # A null would split the cell in the grid. Another control character still gets it refused.
        return value[:WIDEST_CELL].replace("\0", "\x01")
    if isinstance(value, Percentage):
        in_percent = Decimal(repr(float(value))).scaleb(2)
        return f"{in_percent:f}%"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")  # A workbook stores the identifier 123 as the number 123.0.
    if isinstance(value, datetime):
        return value.date().isoformat()
    return str(value)
