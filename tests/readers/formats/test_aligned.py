"""Text whose columns are set apart by spaces."""

import pytest

from tests.readers.reading import finding_codes, read_numbers, read_table, refused

# In each file, the column x has 1204.5 and -2.
ALIGNED = {
    "single spaces": "date x y\n2024-03-11 1204.5 1\n2024-03-12 -2 1\n",
    "spaces inside names": "Fund name         x\nAlder Works  1204.5\nElm              -2\n",
    "spaces inside dates": "date              x\n11 Mar 2024  1204.5\n12 Mar 2024      -2\n",
    "commas inside numbers": "date              x      y\n2024-03-11  1,204.5  1,000\n2024-03-12     -2.0  2,000\n",
    "decimal commas": "Datum            x    y\n11.03.2024  1204,5  1,5\n12.03.2024      -2  2,5\n",
    "an empty cell": "date         y       x\n2024-03-11      1204.5\n2024-03-12   7      -2\n",
    "no name over the dates": "                 x  y\n2024-03-11  1204.5  1\n2024-03-12      -2  1\n",
    "a count of the rows": "        date       x  a b\n0 2024-03-11  1204.5    1\n1 2024-03-12      -2    1\n",
    "the dates named on a second line": "                 x  y\nDate\n2024-03-11  1204.5  1\n2024-03-12      -2  1\n",
    "quoted names": 'name x\n"Alder Works" 1204.5\n"Elm" -2\n',
    "a title, a rule and a footnote": (
        "Prices of our funds\nAs of 2024-03-12\n\ndate             x\n----------  ------\n"
        "2024-03-11  1204.5\n2024-03-12      -2\n\nSource: our books, 2024\n"
    ),
}


@pytest.mark.parametrize("layout", ALIGNED)
def test_aligned_columns_are_read(layout):
    assert read_numbers(ALIGNED[layout]) == [1204.5, -2]


def test_a_table_of_names_is_known_by_its_header():
    table = read_table("portfolio    business_unit\nRates desk   Markets\nCredit       Markets\n")
    assert table.texts("portfolio").tolist() == ["Rates desk", "Credit"]


def test_a_wide_table_is_read():
    names = " ".join(f"S{number}" for number in range(200))
    content = f"date {names}\n" + f"2024-03-11{' 1.25' * 200}\n" * 3
    assert read_numbers(content, "S199") == [1.25] * 3


def test_a_missing_cell_never_moves_the_others():
    with refused("neither line up nor have equally many cells"):
        read_table("date x y\n2024-03-11 1 2\n2024-03-12 3\n", separator="spaces")


def test_padding_does_not_make_a_csv_file_aligned():
    assert read_table("date,        x\n2024-03-11,  1\n2024-03-12,  2\n").reading.separator == "comma"


def test_what_may_be_one_number_or_two_gets_a_warning():
    table = read_table("Rates Credit\n100 200\n150 300\n")
    assert table.numbers("Rates Credit").tolist() == [100200, 150300]
    assert finding_codes(table) == ["assumed_separator"]


def test_the_option_settles_that_they_are_two():
    assert read_numbers("Rates Credit\n100 200\n150 300\n", "Credit", separator="spaces") == [200, 300]
