"""What settles a decimal mark or a date order that a cell leaves open."""

import pytest

from tests.readers.reading import (
    column_of,
    finding_codes,
    read_days,
    read_numbers,
    read_table,
)


def test_the_option_settles_the_decimal_mark():
    assert read_numbers(column_of("1.234"), decimal="comma") == [1234]


def test_one_cell_far_down_settles_the_decimal_mark():
    cells = ["1.234"] * 500 + ["1.5"]
    assert read_numbers(column_of(*cells))[0] == 1.234


@pytest.mark.parametrize("content", ["x;y\n20.000;1,5\n", 'x,y\n20.000,"1,5"\n'])
def test_another_column_of_numbers_settles_the_decimal_mark(content):
    assert read_numbers(content) == [20000]


def test_a_column_of_names_says_nothing_of_the_decimal_mark():
    assert read_numbers('x,id\n20.125,"1,5"\n') == [20.125]


def test_a_decimal_point_taken_from_another_column_is_a_finding():
    table = read_table("x;ref\n25.000;1.1\n")
    assert table.numbers("x")[0] == 25
    assert finding_codes(table) == ["assumed_decimal"]


def test_between_commas_a_point_is_a_decimal_point_and_a_finding_says_so():
    table = read_table("x,y\n" + "1.234,5\n" * 5)
    assert table.numbers("x")[0] == 1.234
    assert finding_codes(table) == ["assumed_decimal"]


@pytest.mark.parametrize(("second_cell", "first_day"), [("13/02/2024", "2024-02-01"), ("01/13/2024", "2024-01-02")])
def test_a_day_after_the_twelfth_settles_the_date_order(second_cell, first_day):
    assert read_days(f"date,x\n01/02/2024,1\n{second_cell},1")[0] == first_day


def test_the_option_settles_the_date_order():
    assert read_days("date,x\n01/02/2024,1", date_order="month-first") == ["2024-01-02"]


def test_the_option_can_put_a_two_digit_year_first():
    assert read_days("date,x\n24-03-11,1\n24-03-14,1", date_order="year-first") == ["2024-03-11", "2024-03-14"]


def test_a_date_with_dots_has_the_day_first():
    assert read_days("date,x\n01.02.2024,1") == ["2024-02-01"]


def test_another_column_of_dates_settles_the_date_order():
    assert read_days("date,maturity,x\n01/02/2024,19/06/2030,1") == ["2024-02-01"]
