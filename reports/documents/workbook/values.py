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
from reports.documents.characters import printable

FORMULA_CELL = re.compile(r'<c r="(?P<cell>\w+)"(?P<style> s="\d+")?>(?P<formula><f>[^<]*</f>)<v\s*(?:/>|></v>)</c>')
"""A cell as openpyxl writes it when it has a formula: with an empty value."""
SHEET_FILE = re.compile(r"xl/worksheets/sheet(?P<number>\d+)\.xml")

FormulaResults = Mapping[tuple[int, str], Value]
"""The result of each formula, by its sheet's number and its cell."""


def save_with_values(book: Workbook, results: FormulaResults) -> bytes:
    """The workbook as an .xlsx file in which every formula has its result."""
    without_results = io.BytesIO()
    book.save(without_results)
    with_results = io.BytesIO()
    with zipfile.ZipFile(without_results) as source, zipfile.ZipFile(with_results, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            sheet_file = SHEET_FILE.fullmatch(name)
            if sheet_file:
                content = _sheet_with_results(content.decode(), int(sheet_file["number"]), results).encode()
            target.writestr(name, content)
    return with_results.getvalue()


def _sheet_with_results(sheet_xml: str, sheet_number: int, results: FormulaResults) -> str:
    def with_result(match: re.Match[str]) -> str:
        result = results[sheet_number, match["cell"]]
        attributes = match["style"] or ""
        if result is None or isinstance(result, str):
            attributes += ' t="str"'
            text = escape(printable(result or ""))
        elif isinstance(result, date):
            text = repr(to_excel(result))
        else:
            text = repr(result)
        return f'<c r="{match["cell"]}"{attributes}>{match["formula"]}<v>{text}</v></c>'

    return FORMULA_CELL.sub(with_result, sheet_xml)
