"""Recalculates workbooks in LibreOffice."""

import io
import subprocess

import pytest
from openpyxl import load_workbook


def opened(content, **options):
    return load_workbook(io.BytesIO(content), **options)


def named(book, name):
    sheet, area = next(book.defined_names[name].destinations)
    return book[sheet][area.replace("$", "")]


def recalculated(soffice, folder, books):
    """Saving through openpyxl drops the stored results, so LibreOffice has to compute each one."""
    paths = [folder / f"{place}.xlsx" for place in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(convert, check=True, capture_output=True, timeout=180)
    return [load_workbook(folder / "out" / path.name, data_only=True) for path in paths]


def assert_recalculates(content, result):
    """Each formula's stored result is what LibreOffice makes of it."""
    stored = opened(content, data_only=True)
    formulas = [cell for sheet in opened(content) for row in sheet for cell in row if cell.data_type == "f"]
    assert formulas
    for cell in formulas:
        computed, written = (book[cell.parent.title][cell.coordinate].value for book in (result, stored))
        expected = pytest.approx(written, rel=1e-12, abs=1e-6) if isinstance(written, int | float) else written
        assert computed == expected, (cell.parent.title, cell.coordinate, cell.value)
