"""Brokers' statements, which hold several tables."""

import pytest

from tests.readers.reading import finding_codes, read_numbers, read_table, refused, workbook

MARKED = """Account,Header,Field,Value
Account,Data,Name,A fund
Trades,Header,Symbol,Quantity
Trades,Data,OAK,1
Trades,Data,OAK,2
Trades,Data,OAK,3
Open Positions,Header,Detail,Symbol,Quantity
Open Positions,Data,Summary,OAK,30
Open Positions,Data,Lot,OAK,10
Open Positions,Data,Lot,OAK,20
Open Positions,Total,,,30
Open Positions,Header,Detail,Symbol,Strike,Quantity
Open Positions,Data,Summary,OAK C50,50,-4
"""
TITLED = """Statement of account 12

Cash
Currency,Bank,Amount
EUR,North,100.5
USD,North,20
CHF,South,30

Equities
Symbol,Quantity,Price
OAK,30,1.234
ASH,-4,2.5
"""


@pytest.mark.parametrize("content", [MARKED, TITLED])
def test_the_holdings_are_read_once_each(content):
    assert read_numbers(content, "quantity") == [30, -4]


def test_the_other_sections_are_named_in_a_warning():
    warning = read_table(MARKED).findings[0]
    assert warning.severity == "warning"
    assert "'Open Positions' was read, and not Account, Trades" in warning.message


def test_the_option_chooses_a_section_and_ends_the_warning():
    table = read_table(TITLED, sheet="cash")
    assert table.numbers("amount").tolist() == [100.5, 20, 30]
    assert {finding.severity for finding in table.findings} == {"info"}


def test_a_section_that_does_not_exist_is_refused():
    with refused("Set sheet to one of Cash, Equities"):
        read_table(TITLED, sheet="Bonds")


def test_a_fault_is_named_by_its_row_in_the_file():
    with refused("row 13, column quantity"):
        read_numbers(MARKED.replace("-4", "four"), "quantity")


def test_a_workbook_may_have_sections_too():
    rows = [["Cash"], ["Currency", "Bank", "Amount"], ["EUR", "A", 1], [], ["Stocks"], ["Qty", "x"], [5, 1.234]]
    assert read_numbers(workbook(S=rows)) == [1.234]


def test_labels_and_values_above_a_table_are_no_section():
    table = read_table("Report\nField,Value\nRows,2\n\nPrices\ndate,x,y\n2024-03-11,1,2\n2024-03-12,3,4\n")
    assert finding_codes(table) == ["skipped_rows"]


def test_sections_with_one_header_are_one_table():
    content = "Equities\nSymbol,Quantity\nOAK,1\nASH,2\n\nFunds\nSymbol,Quantity\nELM,3\n"
    assert read_numbers(content, "quantity") == [1, 2, 3]


def test_holdings_win_over_a_longer_list_of_trades_without_titles():
    trades = "Trade date,Symbol,Quantity\n" + "2024-03-11,OAK,1\n" * 4
    assert read_numbers(f"Account,Symbol,Quantity\nA,OAK,30\nA,ASH,-4\n\n{trades}", "quantity") == [30, -4]


def test_years_under_months_are_another_section():
    content = ",x,y,z\n202311,1,0,0\n202312,2,0,0\n202401,3,0,0\n202402,4,0,0\n\nAnnual\n,x,y,z\n2023,9,0,0\n"
    assert read_numbers(content) == [1, 2, 3, 4]


def test_a_row_without_numbers_after_a_gap_is_no_header():
    rates = "A,par_yield,EUR,1\nB,par_yield,EUR,1\n"
    assert len(read_table(f"factor,kind,currency,frequency\n{rates}\nC,equity,EUR,\n{rates}")) == 5


def test_letter_case_loses_no_row():
    assert read_numbers(MARKED.replace("Open Positions,Data", "OPEN POSITIONS,DATA"), "quantity") == [30, -4]


def test_a_row_of_an_unknown_sort_is_refused():
    with refused("row 8 is marked 'dat'"):
        read_table(MARKED.replace("Data,Summary", "Dat,Summary"))
