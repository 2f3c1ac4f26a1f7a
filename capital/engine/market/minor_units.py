"""The minor units of currencies in which some exchanges quote prices, such as London's pence."""

from typing import NamedTuple


class MinorUnit(NamedTuple):
    """A fraction of a currency."""

    name: str
    currency: str
    in_one: int
    """How many of them make one unit of the currency."""


MINOR_UNITS = {
    "GBX": MinorUnit("pence", "GBP", 100),
    "ZAC": MinorUnit("cents", "ZAR", 100),
    "ILA": MinorUnit("agorot", "ILS", 100),
    "USX": MinorUnit("cents", "USD", 100),
    "KWF": MinorUnit("fils", "KWD", 1000),
}
"""The minor units by their codes."""

# Vendors also mark a minor unit by a small last letter, so that GBp is not GBP.
CASED_SPELLINGS = {"GBp": "GBX", "ZAr": "ZAC", "ILs": "ILA", "USd": "USX", "USc": "USX", "KWd": "KWF"}


def currency_code(written: str) -> str:
    """The code, in capitals, of the currency or the minor unit that is written so."""
    return CASED_SPELLINGS.get(written, written.upper())
