"""Choosing among a workbook's sheets."""

from datetime import date

import pytest

from tests.readers.reading import (
    read_numbers,
    read_table,
    refused,
    workbook,
)


@pytest.fixture(scope="module")
def bid_and_ask():
    header = ["date", "x"]
    first_quote = [date(2024, 3, 11), 1.234]
    second_quote = [date(2024, 3, 14), 2.345]
    return workbook(Bid=[header, first_quote, first_quote], Ask=[header, first_quote, second_quote])


def test_of_several_tables_one_must_be_chosen(bid_and_ask):
    with refused("Set sheet to one of Bid, Ask"):
        read_table(bid_and_ask)


def test_the_option_chooses_a_sheet_in_any_letter_case(bid_and_ask):
    assert read_numbers(bid_and_ask, sheet="ask") == [1.234, 2.345]


def test_the_sheet_that_is_named_like_the_file_is_chosen(bid_and_ask):
    assert read_numbers(bid_and_ask, name="Ask.xlsx") == [1.234, 2.345]


def test_a_sheet_that_does_not_exist_is_refused(bid_and_ask):
    with refused("has no sheet 'Mid'"):
        read_table(bid_and_ask, sheet="Mid")
