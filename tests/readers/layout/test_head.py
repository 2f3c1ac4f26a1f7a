"""Finding the header."""

import pytest

from tests.readers.reading import (
    read_numbers,
    read_table,
)


def test_options_settle_the_first_and_last_row():
    assert read_numbers("1001\n1\n2\n3\n", "1001", header_row=1, last_row=3) == [1, 2]


@pytest.mark.parametrize(
    "content",
    [
        "origin,12,24,36\n2021,10,15,16\n2022,11,17,\n2023,12,,\n",
        "Paid claims\n,12,24,36\n2021,10,15,16\n2022,11,17\n2023,12\n",
        "AY;12;24;36\nAY1;10;15;16\nAY2;11;17;\nAY3;12;;\n",
        "year,12,24,36\n2021-12-31,10,15,16\n2022-12-31,11,17,\n2023-12-31,12,,\n",
    ],
)
def test_a_triangle_has_numbers_for_names(content):
    assert read_table(content).headers[1:] == ["12", "24", "36"]
    assert read_numbers(content, "24") == [15, 17, None]


def test_a_matrix_may_leave_its_corner_empty():
    matrix = read_table(",market,life\nmarket,1,25%\nlife,25%,1\n")
    assert matrix.texts(matrix.headers[0]).tolist() == ["market", "life"]
    assert matrix.numbers("life").tolist() == [0.25, 1]
