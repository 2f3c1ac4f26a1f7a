"""No row of data may be lost, and no other row may be taken for data."""

import pytest

from capital.readers.tables.pnl import read_outcomes
from tests.readers.reading import finding_codes, read_table, refused
from tests.readers.samples import REFUSED_LAYOUTS, SAME_AMOUNTS

TITLED = "In EUR thousands\n\nitem,amount\nlife,1\nmarket,2\nTotal,3\n"


@pytest.mark.parametrize("content", SAME_AMOUNTS)
def test_only_the_data_are_read(content):
    outcomes = read_outcomes(read_table(content), losses=False)
    assert set(outcomes.names) <= {"x", "y"}
    assert outcomes.pnl[outcomes.names.index("x")].tolist() == [1.5, -2, 4.25]


@pytest.mark.parametrize("content", REFUSED_LAYOUTS)
def test_a_row_that_may_be_data_is_never_passed_over(content):
    with refused(REFUSED_LAYOUTS[content]):
        read_outcomes(read_table(content), losses=False)


@pytest.mark.parametrize("name", ["Total", "Note: closed", "Global Macro Desk", "EUR", "date"])
def test_a_table_of_names_loses_no_row(name):
    content = f"portfolio,business_unit,date\n{name},,\n100,A,2024-03-11\n200,A,2024-03-11\n{name},,\n"
    assert read_table(content).texts("portfolio").tolist() == [name, "100", "200", name]


def test_a_position_without_a_date_is_not_taken_for_a_total():
    assert len(read_table("date,portfolio,id,type,quantity\n2024-03-11,A,x,cash,5\n,Total Return,y,cash,7\n")) == 2


def test_the_rows_that_were_passed_over_are_reported():
    assert "row 1 ('In EUR thousands'), row 6 ('Total 3')" in read_table(TITLED).findings[0].message


def test_a_scale_in_a_title_is_reported():
    assert finding_codes(read_table(TITLED)) == ["skipped_rows", "unscaled_amounts"]


def test_a_scale_in_the_header_is_reported():
    assert finding_codes(read_table("a (EUR m),BN\n1,2\n")) == ["unscaled_amounts"]


def test_a_ticker_in_the_header_is_not_taken_for_a_scale():
    assert finding_codes(read_table("a,BN\n1,2\n")) == []


def test_an_empty_row_in_a_single_column_may_be_a_missing_value():
    assert finding_codes(read_table("x\n1\n\n2\n")) == ["empty_rows"]
