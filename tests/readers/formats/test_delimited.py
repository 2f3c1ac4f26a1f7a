"""Splitting text into cells."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capital.readers.formats.delimited import split, split_plainly
from tests.readers.reading import (
    read_numbers,
)

CELLS = st.text('a1,"\n é', max_size=4)
ROWS = st.lists(st.lists(CELLS, min_size=1, max_size=4), min_size=1)


@pytest.mark.slow
@pytest.mark.parametrize("splitter", [split, split_plainly])
@settings(derandomize=True, database=None, deadline=None)
@given(rows=ROWS, quoting=st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
def test_splitting_gives_back_the_cells(splitter, rows, quoting):
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows(rows)
    grid = splitter("t.csv", text.getvalue().encode(), ",")
    assert len(grid) == len(rows)
    for row, cells in enumerate(rows):
        assert grid.row(row) == [cell.strip() for cell in cells]


def test_identifiers_may_hold_another_separator():
    assert read_numbers("id,quantity\n" + "A|20240311|123456789|B,5\n" * 3, "quantity") == [5, 5, 5]
