"""Reads small files that a test writes out."""

import io

import numpy as np
from openpyxl import Workbook

from capital.readers.options import Reading
from capital.readers.preview import describe_series
from capital.readers.table import Table


def table(content, name="t.csv", **options):
    return Table.read(name, content.encode() if isinstance(content, str) else content, Reading.parse(options))


def numbers(content, column="x", **options):
    return [None if np.isnan(each) else each for each in table(content, **options).numbers(column).tolist()]


def days(content, column="date", **options):
    return table(content, **options).dates(column).astype(str).tolist()


def series(content, **options):
    """Each series as its count, and its first and last quote."""
    found = describe_series(table(content, **options))
    return {each.pop("name"): tuple(str(v) if "date" in key else v for key, v in each.items()) for each in found}


def workbook(edit=None, **sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(content)
    return content.getvalue()
