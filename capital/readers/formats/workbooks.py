"""What the three kinds of workbook share: cell values as a grid."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np

from capital.readers import limits
from capital.readers.grid import WIDEST_CELL, Grid

# What the libraries raise on a damaged file.
DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError, RuntimeError, SyntaxError)
MALFORMED = (LookupError, ValueError, TypeError, ArithmeticError, AttributeError, AssertionError)

Merge = tuple[int, int, int]
"""The first row, the last row and the column of a merged range."""
Meaning = Callable[[float], float | str]
"""What a format makes of a stored number: a percentage, or an identifier such as 00123."""


class Percentage(float):
    """A number that the sheet shows times a hundred, with a percent sign."""


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    grid: Callable[[], Grid]


def _with_leading_zeros(width: int, number: float) -> float | str:
    return f"{number:0{width}.0f}" if number % 1 == 0 and 0 <= number < 10 ** (width - 1) else number


def meaning_of(number_format: str) -> Meaning | None:
    """None for a format that only changes how a number looks."""
    if re.fullmatch("0{2,15}", number_format):
        return partial(_with_leading_zeros, len(number_format))
    # A percent sign that is quoted or escaped is only a label, and scales nothing.
    return Percentage if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format) else None


def open_archive(name: str, content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.require_size(name, sum(entry.file_size for entry in archive.infolist()), unpacked=True)
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in archive.infolist()):
        raise zipfile.BadZipFile("unusual compression")
    return archive


def _text(cell: Any) -> str:
    if type(cell) is str:
        return cell[:WIDEST_CELL].replace("\0", "\x01")
    if isinstance(cell, Percentage):
        return f"{Decimal(repr(float(cell))).scaleb(2):f}%"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")  # A workbook stores the identifier 123 as the number 123.0.
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    return str(cell)


def grid_of(rows: list[list[Any]], merges: Iterable[Merge]) -> Grid:
    """A name or a date that is merged down several rows holds for each. An amount counts once."""
    width = max(map(len, rows), default=0) or 1
    for row in rows:
        row += [""] * (width - len(row))
    for first, last, column in merges:
        if first < len(rows) and column < width and isinstance(rows[first][column], str | date):
            for row in rows[first + 1 : last + 1]:
                row[column] = rows[first][column]
    grid = Grid.of_rows([cell if cell == "" else _text(cell) for cell in row] for row in rows)
    is_number = np.fromiter((isinstance(cell, float) for row in rows for cell in row), bool, len(rows) * width)
    return replace(grid, is_number=is_number)
