"""How values read on pages and in PDFs, and the matching workbook formats."""

import math
from datetime import date

from reports.documents.blocks import Style, Value

NUMBER_FORMATS: dict[Style, str] = {
    "text": "General",
    "hash": "General",
    "date": "yyyy-mm-dd",
    "amount": "#,##0;-#,##0;0",
    "factor": "0.00",
    "count": "#,##0",
    "percent": "0.00%",
    "number": "General",
}
TEXT_FORMATS = {"amount": "z,.0f", "factor": "z.2f", "count": "z,.0f", "percent": "z.2%", "number": "z.0f"}
SIGNIFICANT_DIGITS = 6
MOST_DECIMALS = 8
MINUS = "\N{MINUS SIGN}"


def shown(value: Value, style: str | None = "amount") -> str:
    """The value as a reader sees it. None is empty, and text and dates are as they are in any style."""
    if value is None:
        return ""
    if isinstance(value, str | date):
        return str(value)
    if style == "number" and value != 0:
        return with_minus_sign(_to_significant_digits(value))
    return with_minus_sign(format(value, TEXT_FORMATS.get(style or "", ",")))


def with_minus_sign(number: str) -> str:
    """The number with a true minus sign in place of a hyphen."""
    return number.replace("-", MINUS)


def _to_significant_digits(value: float) -> str:
    """Every digit before the point is kept, and no zero at the end of the decimals."""
    digits_before_point = math.floor(math.log10(abs(value))) + 1
    decimals = max(0, min(SIGNIFICANT_DIGITS - digits_before_point, MOST_DECIMALS))
    text = f"{value:z,.{decimals}f}"
    if "." in text:
        return text.rstrip("0").rstrip(".")
    return text
