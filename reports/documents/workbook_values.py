"""Stores each formula's result beside it, which openpyxl does not.

Without that, Excel's Protected View, previews and libraries would show the figures as empty.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import date
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.utils.datetime import to_excel

from reports.documents.blocks import Value

FORMULA_CELL = re.compile(r'<c r="(?P<cell>\w+)"(?P<style> s="\d+")?>(?P<formula><f>[^<]*</f>)<v\s*(?:/>|></v>)</c>')


def _filled(sheet_xml: str, sheet: int, values: Mapping[tuple[int, str], Value]) -> str:
    def fill(match: re.Match[str]) -> str:
        value = values[sheet, match["cell"]]
        if value is None or isinstance(value, str):
            kind, text = ' t="str"', escape(value or "")
        else:
            kind, text = "", repr(to_excel(value) if isinstance(value, date) else value)
        return f'<c r="{match["cell"]}"{match["style"] or ""}{kind}>{match["formula"]}<v>{text}</v></c>'

    return FORMULA_CELL.sub(fill, sheet_xml)


def save_with_values(book: Workbook, values: Mapping[tuple[int, str], Value]) -> bytes:
    """`values` holds the result of each formula, by its sheet's number and its cell."""
    plain, filled = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            sheet = re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", name)
            content = source.read(name)
            target.writestr(name, _filled(content.decode(), int(sheet[1]), values) if sheet else content)
    return filled.getvalue()
