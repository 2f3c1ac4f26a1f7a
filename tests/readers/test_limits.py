"""Files that are too large are refused before they take much memory."""

import io
import re
import tracemalloc
import zipfile

import pytest

from capital.engine.core.errors import InputError
from capital.readers import limits
from capital.readers.book import read_file
from capital.readers.formats.extents import count_xlsx_cells, require_ods_extent
from capital.readers.formats.text_size import require_text_shape
from reports.documents.archives import zipped
from tests.readers.reading import (
    read_table,
    refused,
    workbook,
)

REPEATED_CELL = (
    '<d><table:table table:name="S"><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    "</table:table-row></table:table></d>"
)


def _large_when_unpacked():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.getinfo("xl/workbook.xml").file_size = 2 * limits.MOST_UNPACKED_BYTES
    return content.getvalue()


PAST_A_LIMIT = {
    "5,000,001 rows": lambda: b"1\n" * (limits.MOST_ROWS + 1),
    "20,001 columns": lambda: b"a," * limits.MOST_COLUMNS + b"a\n",
    "unpacks to 2,000.0 MB": _large_when_unpacked,
    "1,000,000,000 cells": lambda: zipped({"content.xml": REPEATED_CELL.encode()}),
    "16,000,000,000 cells": lambda: workbook(lambda book: book["S"].cell(1_000_000, 16_000, 1), S=[["x"], [1]]),
}


@pytest.mark.parametrize("message", PAST_A_LIMIT)
def test_past_a_limit_a_file_is_refused_in_little_memory(message):
    content = PAST_A_LIMIT[message]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"{message}.* the limit is"):
            read_table(content)
        assert tracemalloc.get_traced_memory()[1] < 50 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_opened(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + limits.MEGABYTE)
    with pytest.raises(InputError, match=r"has 501\.0 MB, and the limit is 500 MB"):
        read_file(tmp_path / "large.csv")


def test_the_limit_on_cells_is_for_all_sheets_together(monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_CELLS", 5)
    with refused("6 cells or more"):
        read_table(workbook(A=[["x"], [1], [2]], B=[["x"], [1], [2]]))


def test_a_sheet_that_is_not_read_does_not_count(monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_CELLS", 5)
    assert len(read_table(workbook(A=[["x"], [1], [2]], B=[["x"], [1], [2]]), sheet="B")) == 2


def test_cells_without_an_address_count(monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_CELLS", 2)
    with zipfile.ZipFile(io.BytesIO(workbook(S=[["x"], [1], [2]]))) as archive:
        files = {name: re.sub(rb' r="A\d"', b"", archive.read(name)) for name in archive.namelist()}
    with pytest.raises(InputError, match="3 cells or more"):
        read_table(zipped(files))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_row_that_is_too_wide_is_found_across_blocks(encoding):
    text = "a,b\n1,2\n" + f"{'1' * 60}," * limits.MOST_COLUMNS + "1\n"
    with refused("20,001 columns"):
        require_text_shape("t.csv", io.BytesIO(text.encode(encoding)))


def test_a_cell_that_is_only_formatted_does_not_count():
    xml = b'<row r="12"><c r="AB12" s="1"><v>1</v></c><c r="XFD12" s="1"/></row><row r="9999"><c r="A9999"/></row>'
    assert count_xlsx_cells("t.xlsx", io.BytesIO(xml)) == 12 * 28


def test_the_empty_end_of_an_ods_sheet_does_not_count():
    value = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = f'<table:table-row>{value}{gap}</table:table-row><table:table-row table:number-rows-repeated="999999">{gap}'
    require_ods_extent("t.ods", io.BytesIO(f"{rows}</table:table-row>".encode()))
    with refused("16,001,000,000 cells"):
        require_ods_extent("t.ods", io.BytesIO(f"{rows}{value}</table:table-row>".encode()))


def test_a_long_text_is_refused_before_its_column_is_copied():
    content = "id,quantity\n" + "a,1\n" * 50_000 + "x" * 900 + ",1\n"
    tracemalloc.start()
    try:
        with refused("row 50002, column id: 'xxx"):
            read_table(content).texts("id")
        assert tracemalloc.get_traced_memory()[1] < 30 * limits.MEGABYTE
    finally:
        tracemalloc.stop()
