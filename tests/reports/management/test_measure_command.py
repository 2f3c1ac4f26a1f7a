import numpy as np
import pandas as pd
import pytest

from tests import books
from tests.actions import command, printed, refusal
from tests.books import DAY


@pytest.fixture
def folder(tmp_path):
    return books.write(tmp_path / "book", books.bank())


@pytest.fixture
def table(tmp_path):
    """Two portfolios whose losses add up to 251 in every scenario. One's name looks like terminal markup."""
    losses = np.arange(1.0, 251)
    path = tmp_path / "losses.csv"
    path.write_bytes(books.csv(pd.DataFrame({"scenario": losses, "[b]a": losses, "b": losses[::-1]})))
    return path


def test_flags_override_the_books_parameters(folder):
    measured = command("measure", folder, "--date", DAY, "--stress-start", "2017-01-01", "--stress-days", 100)
    assert measured["stress_start"] == "2017-01-02"
    assert measured["stress_end"] == "2017-05-19"


def test_a_flag_with_a_bad_value_is_refused(folder):
    assert "window cannot be 'long'" in refusal("measure", folder, "--date", DAY, "--window", "long")


def test_a_table_is_measured_by_column_and_in_total(table):
    measured = command("measure", table, "--losses")
    assert measured["var"] == pytest.approx(251)
    assert measured["portfolios"]["[b]a"]["var"] == pytest.approx(248.49)


def test_a_name_that_looks_like_markup_is_printed_as_it_is(table):
    assert "[b]a" in printed("measure", table)


def test_a_window_longer_than_the_table_is_refused(table):
    assert "has 250 rows, fewer than the window of 300" in refusal("measure", table, "--window", 300)


def test_a_benchmark_is_no_part_of_the_total(table):
    measured = command("measure", table, "--losses", "--benchmark", "b")
    assert list(measured["portfolios"]) == ["[b]a"]
    assert measured["var"] == pytest.approx(248.49)
