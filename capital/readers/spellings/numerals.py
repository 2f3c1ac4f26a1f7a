"""Numbers as people write them: marks, signs, currencies and percentages."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from capital.readers.grid import Cells, text_of
from capital.readers.options import COMMA, DECIMAL_MARKS, POINT

MISSING_MARKS = frozenset(
    {"", ".", "..", "...", ":", "-", "--", "---", "\u2013", "\u2014", "na", "n/a", "n.a.", "n.a", "nan", "nat"}
    | {"nd", "n.d.", "n/d", "n.v.", "k.a.", "null", "none", "missing", "<na>", "\\n", "\u2212"}
    | {"#na", "#nv", "#n/d", "#n/b", "#n/d!", "#i/t", "#saknas!", "#puuttuu!", "#н/д"}
)
CURRENCY_CODES = (
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNH|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KRW|MXN|MYR|NGN|NOK|"
    "NZD|PHP|PLN|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|ZAR"
)
CURRENCY = rf"(?:US|HK|NZ|[ACRS])?\$|[€£¥₹₩₽₺₪]|zł|Kč|kr\.?|Fr\.|{CURRENCY_CODES}"
LARGEST_SHIFT = 2

_LOOKALIKES = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c\uff05\u2019\xa0\u202f\u2009", "---.,%'   ")
_SWAPPED_MARKS = {ord("."): ",", ord(","): "."}
_CURRENCY = re.compile(rf"^([-+(]? *)({CURRENCY}) *| *({CURRENCY})(?= *[-)]?$)")
# Thousands come in threes, or in India's twos before the last three.
_NUMBER = re.compile(
    r"(?P<before>[-+(]?) *"
    r"(?P<whole>\d*|(?!0)\d{1,3}(?P<mark>[,' ])\d{3}(?:(?P=mark)\d{3})*|(?!0)\d{1,2}(?:,\d\d)+,\d{3})"
    r"(?P<fraction>\.\d*)?(?:[eE](?P<exponent>[-+]?\d{1,4}))? *(?P<percent>%?)(?P<after>[-)]?)(?P<late_percent>%?)"
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_SAME_DIGITS = bytes.maketrans(b"23456789", b"1" * 8)
FIRST_LOOK = 8


class Numeral(NamedTuple):
    digits: str
    """With its sign and a decimal point."""
    exponent: int
    is_percentage: bool
    currency: str

    def value(self, shift: int = 0) -> float:
        """The point is moved in the text, since multiplying would round a second time."""
        return float(f"{self.digits}e{self.exponent + shift}")


def is_missing(text: str) -> bool:
    return (lowered := text.lower()) in MISSING_MARKS or lowered.startswith("#n/a")


def numeral(text: str, decimal: str) -> Numeral | None:
    text, currency = text.translate(_LOOKALIKES).removeprefix("'"), ""
    if found := _CURRENCY.search(text):
        currency, text = found[2] or found[3], text[: found.start()] + (found[1] or "") + text[found.end() :]
    if currency and text.strip() == "-":  # Zero, in a spreadsheet's accounting format.
        return Numeral("0", 0, False, currency)
    match = _NUMBER.fullmatch(text.translate(_SWAPPED_MARKS) if decimal == COMMA else text)
    if not match or (sign := _SIGNS.get((match["before"], match["after"]))) is None:
        return None
    if match["fraction"] == "." and match["after"] == "-":  # On the Continent 12,- is plus twelve.
        return None
    digits = match["whole"].replace(match["mark"] or ",", "") + (match["fraction"] or "")
    percent = match["percent"] + match["late_percent"]
    if digits in ("", ".") or len(percent) + bool(currency) > 1:
        return None
    number = Numeral(sign + digits, int(match["exponent"] or 0), bool(percent), currency)
    return number if math.isfinite(number.value(LARGEST_SHIFT * bool(percent))) else None


def marks_that_fit(text: str) -> list[str]:
    return [mark for mark in DECIMAL_MARKS if numeral(text, mark)]


def _proven(cells: Iterable[bytes]) -> str:
    return next((marks[0] for cell in cells if len(marks := marks_that_fit(text_of(cell))) == 1), "")


def shown_decimal(cells: Cells) -> tuple[str, bool]:
    """The decimal mark that some cell proves, if any, and whether the mark makes a difference."""
    written = cells.tobytes()
    if b"." not in written and b"," not in written:
        return "", False
    if proven := _proven(cells[:FIRST_LOOK].tolist()):
        return proven, True
    shapes = dict.fromkeys(np.frombuffer(written.translate(_SAME_DIGITS), cells.dtype).tolist())
    marked = [shape for shape in shapes if b"." in shape or b"," in shape]
    return _proven(marked), any(marks_that_fit(text_of(shape)) for shape in marked)


def with_decimal_points(cells: Cells, decimal: str) -> Cells:
    if decimal == POINT:
        return cells
    return np.frombuffer(cells.tobytes().translate(bytes.maketrans(b".,", b",.")), cells.dtype)
