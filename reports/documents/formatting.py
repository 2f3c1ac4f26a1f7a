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
_TEXT_FORMATS = {"amount": "z,.0f", "factor": "z.2f", "count": "z,.0f", "percent": "z.2%", "number": "z.0f"}


def shown(value: Value, style: str | None = "amount") -> str:
    if value is None:
        return ""
    if isinstance(value, str | date):
        return str(value)
    if style == "number" and value:
        text = f"{value:z,.{max(0, min(5 - math.floor(math.log10(abs(value))), 8))}f}".replace("-", "\N{MINUS SIGN}")
        return text.rstrip("0").rstrip(".") if "." in text else text
    return format(value, _TEXT_FORMATS.get(style or "", ",")).replace("-", "\N{MINUS SIGN}")
