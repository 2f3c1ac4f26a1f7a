"""Numbers as people write them: decimal marks, signs, currencies, percentages and marks for a missing value."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from capital.readers.grid import Cells, text_of
from capital.readers.options import COMMA, DECIMAL_MARKS, POINT

MISSING_MARKS = frozenset(
    {"", ".", "..", "...", ":", "-", "--", "---", "\u2013", "\u2014", "\u2212"}
    | {"na", "n/a", "n.a.", "n.a", "nan", "nat", "nd", "n.d.", "n/d", "n.v.", "k.a."}
    | {"null", "none", "missing", "<na>", "\\n"}
    # Excel's #N/A in other languages.
    | {"#na", "#nv", "#n/d", "#n/b", "#n/d!", "#i/t", "#saknas!", "#puuttuu!", "#н/д"}
)
CURRENCY_CODES = (
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNH|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KRW|MXN|MYR|NGN|NOK|"
    "NZD|PHP|PLN|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|ZAR"
)
CURRENCY = rf"(?:US|HK|NZ|[ACRS])?\$|[€£¥₹₩₽₺₪]|zł|Kč|kr\.?|Fr\.|{CURRENCY_CODES}"
"""A regular expression for a currency's sign or code."""

PERCENT_TO_BASIS_POINTS = 2
"""The most places by which a percentage's decimal point is ever moved to the right."""
CELLS_TRIED_FIRST = 8

# Typographic and full-width forms of the minus sign, the marks, the percent sign, the apostrophe and the space.
_LOOKALIKES = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c\uff05\u2019\xa0\u202f\u2009", "---.,%'   ")
_SWAP_MARKS_IN_TEXT = str.maketrans(".,", ",.")
_SWAP_MARKS_IN_BYTES = bytes.maketrans(b".,", b",.")
_DIGITS_TO_ONES = bytes.maketrans(b"23456789", b"11111111")

_CURRENCY = re.compile(rf"^(?P<sign>[-+(]? *)(?P<leading>{CURRENCY}) *| *(?P<trailing>{CURRENCY})(?= *[-)]?$)")
_NUMBER = re.compile(
    r"(?P<before>[-+(]?) *"
    r"(?P<whole>\d*"
    r"|(?!0)\d{1,3}(?P<mark>[,' ])\d{3}(?:(?P=mark)\d{3})*"  # 1,234,567
    r"|(?!0)\d{1,2}(?:,\d\d)+,\d{3})"  # 12,34,567, as in India
    r"(?P<fraction>\.\d*)?"
    r"(?:[eE](?P<exponent>[-+]?\d{1,4}))?"
    r" *(?P<percent>%?)(?P<after>[-)]?)(?P<late_percent>%?)"
)
# The sign of a number, by what stands before and after it.
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}


class Numeral(NamedTuple):
    """A written number, taken apart."""

    digits: str
    """With its sign and a decimal point, and without marks between the thousands."""
    exponent: int
    is_percentage: bool
    currency: str

    def value(self, shift: int = 0) -> float:
        """The number times ten to the power of `shift`, rounded only once."""
        return float(f"{self.digits}e{self.exponent + shift}")


class DecimalEvidence(NamedTuple):
    """What some cells show of their decimal mark."""

    proven: str
    """POINT or COMMA if a cell can be read with that mark alone, and otherwise empty."""
    matters: bool
    """Whether any number has a point or a comma in it."""


def is_missing(text: str) -> bool:
    """Whether the text is empty, or is a mark such as N/A."""
    lowered = text.lower()
    return lowered in MISSING_MARKS or lowered.startswith("#n/a")


def parse_numeral(text: str, decimal: str) -> Numeral | None:
    """Reads a number that is written with this decimal mark. Gives None if the text is no such number."""
    text, currency = _split_currency(text.translate(_LOOKALIKES).removeprefix("'"))
    if currency and text.strip() == "-":  # A spreadsheet's accounting format writes zero like this.
        return Numeral("0", 0, False, currency)
    if decimal == COMMA:
        text = text.translate(_SWAP_MARKS_IN_TEXT)
    match = _NUMBER.fullmatch(text)
    if not match:
        return None

    sign = _SIGNS.get((match["before"], match["after"]))
    if sign is None:
        return None
    if match["fraction"] == "." and match["after"] == "-":  # On the Continent 12,- is plus twelve.
        return None
    digits = match["whole"].replace(match["mark"] or ",", "") + (match["fraction"] or "")
    if digits in ("", "."):
        return None
    percent_signs = match["percent"] + match["late_percent"]
    if len(percent_signs) > 1 or (percent_signs and currency):
        return None

    numeral = Numeral(sign + digits, int(match["exponent"] or 0), bool(percent_signs), currency)
    largest_shift = PERCENT_TO_BASIS_POINTS if numeral.is_percentage else 0
    return numeral if math.isfinite(numeral.value(largest_shift)) else None


def _split_currency(text: str) -> tuple[str, str]:
    """The text without its currency, and that currency."""
    match = _CURRENCY.search(text)
    if not match:
        return text, ""
    number = text[: match.start()] + (match["sign"] or "") + text[match.end() :]
    return number, match["leading"] or match["trailing"]


def marks_that_fit(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [mark for mark in DECIMAL_MARKS if parse_numeral(text, mark)]


def has_mark(written: bytes) -> bool:
    """Whether there is a point or a comma in the bytes."""
    return b"." in written or b"," in written


def decimal_evidence(cells: Cells) -> DecimalEvidence:
    """Looks through the cells for one that proves the decimal mark."""
    written = cells.tobytes()
    if not has_mark(written):
        return DecimalEvidence(proven="", matters=False)
    if proven := _first_proven_mark(cells[:CELLS_TRIED_FIRST].tolist()):
        return DecimalEvidence(proven, matters=True)

    # Only a number's shape counts here, and a long column has few shapes.
    shapes = np.frombuffer(written.translate(_DIGITS_TO_ONES), cells.dtype).tolist()
    marked_shapes = [shape for shape in dict.fromkeys(shapes) if has_mark(shape)]
    matters = any(marks_that_fit(text_of(shape)) for shape in marked_shapes)
    return DecimalEvidence(_first_proven_mark(marked_shapes), matters)


def _first_proven_mark(cells: Iterable[bytes]) -> str:
    for cell in cells:
        marks = marks_that_fit(text_of(cell))
        if len(marks) == 1:
            return marks[0]
    return ""


def with_decimal_points(cells: Cells, decimal: str) -> Cells:
    """The cells with points and commas swapped, if their decimal mark is the comma."""
    if decimal == POINT:
        return cells
    return np.frombuffer(cells.tobytes().translate(_SWAP_MARKS_IN_BYTES), cells.dtype)
