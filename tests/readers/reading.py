"""Writes and reads the small files of the readers' tests."""

import io
import re

import numpy as np
import pytest
from openpyxl import Workbook

from capital.engine.core.errors import InputError
from capital.readers.book import read_book
from capital.readers.cells.table import Table
from capital.readers.options import Reading
from tests import books
from tests.readers.samples import DOWNLOAD


def read_table(content, name="t.csv", **options):
    if isinstance(content, str):
        content = content.encode()
    return Table.read(name, content, Reading.parse(options))


def read_numbers(content, column="x", **options):
    """The column's numbers, with None for NaN so that lists of them can be compared."""
    numbers = read_table(content, **options).numbers(column)
    return [None if np.isnan(number) else number for number in numbers.tolist()]


def read_days(content, column="date", **options):
    return read_table(content, **options).dates(column).astype(str).tolist()


def finding_codes(table):
    return [finding.code for finding in table.findings]


def refused(message):
    """Expects an InputError that holds this text."""
    return pytest.raises(InputError, match=re.escape(message))


def column_of(*cells):
    """A file with semicolons, in which the column x has these cells."""
    return "\n".join(f'"{cell}";a' for cell in ("x", *cells))


def bank_with(settings, market_file=DOWNLOAD):
    """The test bank's files, with further lines in book.toml and the further file market/acme.csv."""
    return books.bank(book_toml=f"\ufeff{books.SETTINGS}{settings}", **{"market/acme_csv": market_file})


def bank_tables(files):
    _, tables = read_book(files)
    return tables


def workbook(edit=None, **sheets):
    """An xlsx file with these rows on each sheet. `edit` may change the workbook before it is saved."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
