"""Finding a table's columns, and reading them."""

import pytest

from tests.readers.reading import (
    read_table,
    refused,
)

SYNONYMS = "As of,Book,Desk,Qty, Business Unit ,currency,Ccy\n2024-03-11,A,B,5,U,EUR,USD\n"


def test_a_column_is_found_by_a_synonym():
    assert read_table(SYNONYMS).numbers("quantity") == [5]


def test_a_column_is_found_in_another_spelling():
    assert read_table(SYNONYMS).texts("business_unit") == ["U"]


def test_a_synonym_stands_in_only_for_a_column_that_is_absent():
    assert read_table(SYNONYMS).texts("currency") == ["EUR"]


def test_the_column_of_dates_takes_our_name():
    assert read_table(SYNONYMS).headers[0] == "date"


def test_two_synonyms_for_one_column_are_refused():
    with refused("'Book' and 'Desk' could each be the column portfolio"):
        read_table(SYNONYMS).texts("portfolio")


def test_identifiers_stay_as_written():
    table = read_table("id,n\n00123,1\nNA,2\n'=A1,3\n''x,4\n Zürich\u00a0,5\n5\" pipe,6\n")
    assert table.texts("id").tolist() == ["00123", "NA", "=A1", "'x", "Zürich", '5" pipe']


@pytest.mark.parametrize(("unit", "value"), [("decimal", 0.0407), ("percent", 4.07), ("bp", 407.0)])
def test_a_percentage_is_given_in_the_stated_unit(unit, value):
    assert read_table("x\n4.07%\n").numbers("x", unit=unit).tolist() == [value]
