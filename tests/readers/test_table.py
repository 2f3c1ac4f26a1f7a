import csv
import io
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capital.engine.core.errors import InputError
from capital.readers.book import read_book
from capital.readers.formats.delimited import split, split_plainly
from tests import books
from tests.readers.reading import table


def test_numbers_have_the_bits_that_python_gives_them():
    random = np.random.default_rng(1)
    values = random.standard_normal(20_000) * 10.0 ** random.integers(-8, 17, 20_000)
    written = [f"{value:.{places}f}" for value, places in zip(values, random.integers(0, 18, 20_000), strict=True)]
    written += [*map(repr, values.tolist()), "5.", ".5", "-.5", "+5", "1e-320", "-0", "007", "9007199254740993"]
    read = table("\n".join(["x", *written])).numbers("x")
    assert read.tobytes() == np.array([float(text) + 0.0 for text in written]).tobytes()


def test_long_numbers_near_halfway_between_two_doubles_are_rounded_once():
    values = np.random.default_rng(1).uniform(1, 1000, 5_000).tolist()
    written = [f"{Decimal(value) + Decimal(math.ulp(value)) / 2:.19g}" for value in values] + ["9" * 19, "9" * 20]
    assert table("\n".join(["x", *written])).numbers("x").tolist() == list(map(float, written))


@pytest.mark.parametrize("cell", ["1_000", "inf", "1e999", "1.2.3", "1-2", "0x10", "%", "1" * 2000])
def test_what_only_looks_like_a_number_is_refused(cell):
    with pytest.raises(InputError, match=r"row 3, column x: .* is not a number"):
        table(f"x,y\n1.5,1\n{cell},2\n").numbers("x")


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.lists(st.text('a1,"\n é', max_size=4), min_size=1, max_size=4), min_size=1), st.booleans())
def test_both_ways_of_splitting_give_back_the_cells(rows, quote_all):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL).writerows(rows)
    for way in (split, split_plainly):
        grid = way("t.csv", text.getvalue().encode(), ",")
        assert [grid.row(row) for row in range(len(grid))] == [[cell.strip() for cell in row] for row in rows]


def test_identifiers_stay_as_written():
    read = table("id,n\n00123,1\nNA,2\n'=A1,3\n''x,4\n Zürich\u00a0,5\n5\" pipe,6\n")
    assert read.texts("id").tolist() == ["00123", "NA", "=A1", "'x", "Zürich", '5" pipe']


@pytest.mark.parametrize(("unit", "value"), [("decimal", 0.0407), ("percent", 4.07), ("bp", 407.0)])
def test_a_percentage_is_given_in_the_stated_unit(unit, value):
    assert table("x\n4.07%\n").numbers("x", unit=unit).tolist() == [value]


@pytest.mark.parametrize(
    "market",
    ["date,EUR_1Y,USD_6M\n2019-02-01,1.5%,1.5%\n", "date,factor,value\n2019-02-01,EUR_1Y,1.5%\n2019-02-01,USD_6M,1.5%"],
)
def test_a_quote_in_percent_follows_its_factors_unit(market):
    quotes = read_book(books.bank(**{"market/more_csv": market}))[1].quotes
    assert (quotes["EUR_1Y"].values[-1], quotes["USD_6M"].values[-1]) == (1.5, 150)


def test_a_coupon_with_a_percent_sign_is_not_scaled_again():
    signed = books.bank(positions_csv=books.POSITIONS.replace(",1.5,", ",1.5%,"))
    coupons = [each.content()["coupon"] for each in read_book(signed)[1].snapshots if each.portfolio == "Rates"]
    assert coupons[0][0] == 1.5


def test_a_price_cannot_be_a_percentage():
    with pytest.raises(InputError, match="column strike: '105%' is a percentage"):
        read_book(books.bank(positions_csv=books.POSITIONS.replace(",105,", ",105%,")))
