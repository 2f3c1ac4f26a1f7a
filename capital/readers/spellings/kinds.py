"""Tells what kind of value a single cell holds."""

from enum import StrEnum
from functools import lru_cache

from capital.readers.grid import LONGEST_CELL
from capital.readers.spellings.dates import parse_date
from capital.readers.spellings.numerals import is_missing, marks_that_fit


class Kind(StrEnum):
    """What a cell holds. A mark for a missing value counts as empty."""

    EMPTY = "empty"
    NUMBER = "number"
    DATE = "date"
    TEXT = "text"


def kind_of(text: str) -> Kind:
    """A text that is both a number and a date, such as 20240314, counts as a number."""
    if len(text) > LONGEST_CELL:
        return Kind.TEXT
    return _kind_of_short_text(text)


def is_value(text: str) -> bool:
    """Whether the text is a number or a date."""
    return kind_of(text.strip()) in (Kind.NUMBER, Kind.DATE)


@lru_cache(maxsize=10_000)
def _kind_of_short_text(text: str) -> Kind:
    if is_missing(text):
        return Kind.EMPTY
    if marks_that_fit(text):
        return Kind.NUMBER
    if parse_date(text):
        return Kind.DATE
    return Kind.TEXT
