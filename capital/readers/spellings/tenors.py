"""The tenors of a curve, as they are written down the side of a table."""

import re

MONTHS_IN_YEAR = 12
MONTHS_IN_UNIT = {"d": MONTHS_IN_YEAR / 365, "w": 7 * MONTHS_IN_YEAR / 365, "m": 1, "y": MONTHS_IN_YEAR}
DECIMALS_COMPARED = 2
_TENOR = re.compile(r"(?P<count>\d{1,3}(?:[.,]\d+)?) ?(?P<unit>d|days?|w|weeks?|m|mo|months?|y|yrs?|years?)?")


def tenor_in_months(text: str) -> float | None:
    """The length of a tenor such as 6M, 10 years or just 10, or None if the text is no tenor."""
    match = _TENOR.fullmatch(text.lower())
    if not match:
        return None
    unit = match["unit"] or "y"
    count = float(match["count"].replace(",", "."))
    return round(count * MONTHS_IN_UNIT[unit[0]], DECIMALS_COMPARED)
