"""Headers, footers and vendors' layouts. No row of data may be lost, and no other row taken for data."""

import re

import pytest

from capital.engine.core.errors import InputError
from capital.readers.pnl import read_backtest, read_outcomes
from capital.readers.preview import describe_series
from capital.readers.tables.units import unit_names
from tests.readers.reading import numbers, series, table

SOURCES = {
    "FRED": ("A", "observation_date,A\n2024-03-11,1204.5\n2024-03-12,.\n2024-03-14,1219.25\n"),
    "US Treasury": ("10 Yr", 'Date,"1 Mo","10 Yr"\n03/14/2024,5.1,1219.25\n03/11/2024,,1204.5\n'),
    "Federal Reserve": (
        "A",
        "Series Description,A yield\nUnit:,Points\nMultiplier:,1\nTime Period,A\n"
        "2024-03-11,1204.5\n2024-03-12,ND\n2024-03-14,1219.25\n",
    ),
    "ECB portal": (
        "Rate, daily (A.B)",
        'DATE,TIME PERIOD,"Rate, daily (A.B)"\n2024-03-11,11 Mar 2024,1204.5\n2024-03-14,14 Mar 2024,1219.25\n',
    ),
    "ECB reference rates": ("A", "Date,A,B,\n2024-03-14,1219.25,N/A,\n2024-03-11,1204.5,N/A,\n"),
    "ECB data service": ("A", "KEY,FREQ,TIME_PERIOD,OBS_VALUE\nA,D,2024-03-11,1204.5\nA,D,2024-03-14,1219.25\n"),
    "Bundesbank": (
        "A",
        '"";A;A_FLAGS\n"";Ein Kurs, täglich;\nDezimalstellen;2;\nEinheit;USD;\nStand vom;15.03.2024 16:01:15 Uhr;\n'
        '2024-03-10;.;Kein Wert vorhanden\n2024-03-11;1204,5;\n2024-03-14;1219,25;\n"";Bemerkung zur Reihe;\n',
    ),
    "Bank of England": ("An index  ABCD", '"Date","An index  ABCD"\n"14 Mar 24","1219.25"\n"11 Mar 24","1204.5"\n'),
    "EIA": ("A", "A price\nhttps://example.com/a\nData Source: X\nDay,A\n03/14/2024,1219.25\n03/11/2024,1204.5\n"),
    "Cboe": ("A", "For information, without warranty\n,\nTrade Date,A\n3/11/2024,1204.5\n3/14/2024,1219.25\n"),
    "Yahoo": ("Close", "Date,Close\n2024-03-11,1204.5\n2024-03-12,null\n2024-03-14,1219.25\n"),
    "yfinance": (
        "A Close",
        "Price,Close,Close,High,High\nTicker,A,B,A,B\nDate,,,,\n2024-03-11,1204.5,1,2,3\n2024-03-14,1219.25,1,2,3\n",
    ),
    "Stooq": ("A", "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\nA,D,20240311,000000,1204.5\nA,D,20240314,000000,1219.25\n"),
    "Investing.com": (
        "Zuletzt",
        '"Datum","Zuletzt","Vol."\n"14.03.2024","1.219,25","1,2M"\n"11.03.2024","1.204,50","-"',
    ),
    "Nasdaq": ("Close/Last", "Date, Close/Last, Volume\n03/14/2024, $1219.25, --\n03/11/2024, $1204.5, 31\n"),
    "Bloomberg": (
        "B Index",
        "A Index,PX_LAST,B Index,PX_LAST\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25\n"
        "2024-03-11,7,,\n",
    ),
    "Bloomberg with titles": (
        "B Index",
        "A Index,,,B Index,\nDate,PX_LAST,,Date,PX_LAST\n2024-03-07,5,,2024-03-11,1204.5\n,,,2024-03-14,1219.25\n",
    ),
    "pairs with named dates": (
        "B",
        "A date,A,Datum B,B\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25",
    ),
    "pairs under their names": ("B", "Date,A,Date,B\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_sources(source):
    name, content = SOURCES[source]
    assert series(content)[name] == (2, "2024-03-11", 1204.5, "2024-03-14", 1219.25)


SAME_AMOUNTS = [
    "x\n1,5\n-2\n4,25\n",
    "date,x,y\n,-,-\n2024-03-11,1.5,1\n2024-03-12,-2,1\n2024-03-13,4.25,1\n",
    "```\nMade by: Risk\nx\n1.5\n-2\n4.25\n```",
    "sep=|\nx|y\n1.5|1\n-2|1\n4.25|1\n",
    "Losses\n\nx\nEUR\n1.5\n\n-2\n4.25\n\nSource: our own books\n",
    "```csv\nx,y\n1.5,1\n-2,1\n4.25,1\n```\n",
    "Rows:,3\nMade by,Risk\n\nx,y\n1.5,1\n-2,1\n4.25,1\nTotal,3\n",
    "Group,Group\nx,y\n1.5,1\n-2,1\nx,y\n4.25,1\n",
    "scenario,x\nup,1.5\ndown,-2\nSubtotal,-0.5\nflat,4.25\nTotal,3.75\nAverage,1.25\n",
    "Report, final, 2024\nDatum;x\n;EUR\n2024-03-11;1,5\n2024-03-12;-2\n2024-03-13;4,25\nSumme;3,75\n",
    "x,date\n1.5,2024-03-11\n-2,2024-03-12\n4.25,2024-03-13\n3.75,Total\n3 rows were exported\n",
    "date,x\nyyyy-mm-dd,amount\n45362,1.5\n45363,-2\n45364,4.25\n",
    ",x,y,Total\n0,1.5,1,2.5\n1,-2,1,-1\n2,4.25,1,5.25\n",
    "Year,x,y,Total P&L\n2021,1.5,1,2.5\n2022,-2,1,-1\n2023,4.25,1,5.25\n",
    "Scénario;x\n1;1,5\n2;-2\n3;4,25\nTotal général;3,75\n",
    "Event ID,Name,x\n7,Crash 1987,1.5\n9,Lehman,-2\n12,Covid,4.25\n",
    "Handelstag;x\n20240313;4,25\n20240312;-2\n20240311;1,5\n",
    "Trade date,x\n45364,4.25\n45363,-2\n45362,1.5\n",
    "Scenario date,x\n2024-03-13,4.25\n2024-03-12,-2\n2024-03-11,1.5\n",
]


@pytest.mark.parametrize("content", SAME_AMOUNTS)
def test_only_the_data_are_read(content):
    read = read_outcomes(table(content), losses=False)
    assert set(read.names) <= {"x", "y"} and read.pnl[read.names.index("x")].tolist() == [1.5, -2, 4.25]


REFUSED = {
    "x\nabout 1.5\n2\n3\n": "row 1 and row 2 could each be the column names",
    "pnl\nabout 1.5\n2\n3\n": "row 2, column pnl: 'about 1.5' is not a number",
    "x\n1\nlots\n2\n3\n4\n": "row 3, column x: 'lots' is not a number",
    "x\n1\n2\nabout 3 EUR\n": "row 4, column x: 'about 3 EUR' is not a number",
    "x\nn/a\n2\n3\n": "row 2, column x: 'n/a' has no value",
    "1.5\n2\n3\n": "row 1 looks like data",
    "date,x\n,1\n2024-03-12,2\n2024-03-13,3\n": "row 2, column date: the cell is empty",
    "date,x\nMonday,1\n2024-03-12,2\n2024-03-13,3\n": "row 2, column date: 'Monday' is not a date",
    "date,x\n2024-03-11,lots\n2024-03-12,2\n2024-03-13,3\n": "row 2, column x: 'lots' is not a number",
    "date,x\n2024-03-11,1\n2024-03-12,2\n,3\n": "row 4, column date: the cell is empty",
    "date,x,y\n2024-03-11,1,2\n2024-03-12,2,3\n2024-03-13,3": "row 4 has 2 cells and the header has 3",
    "date,x\n2024-03-11,1\n2024-03-12,1,200\n2024-03-13,3": "row 3 has 3 cells and the header has 2",
    "Loss, EUR\n1,5\n2,25\n": "Set separator to none or comma",
    "x\n1\n2\n3\n4\n5\n6\n7\n8\n36\n": "Set last_row to 9 to leave it out, or 10 to keep it",
    "scenario,x\nGood,1\nBad,2\nAverage,3\n": "row 4 may be data, or may sum up",
    "scenario,x\n" + "".join(f"s{n},{n}\n" for n in range(1, 9)) + "Net,36\n": "row 10 is the sum of the rows",
    "scenario,x\n1,5\n2,7\n3,4\nVaR 99%,7\n": "Set last_row to 4 to leave it out, or 5 to keep it",
    "scenario,x\nS1,5\nS2,7\nS3,4\nVaR 99%,7\n": "row 5 is not named like the scenarios above it",
    "Year,x\n1,5\n2,7\n3,4\n,16\n": "row 5, column Year: the cell has no value",
    "date,x\n#REF!,#REF!\n2024-03-12,2\n2024-03-13,3\n": "row 2, column date: '#REF!' is not a date",
    "\x1c": "row 1 has no column names",
    "x,X\n1,2\n": "two columns named 'X'",
    "<!DOCTYPE html><p>Sign in": "is a web page or XML",
}


@pytest.mark.parametrize("content", REFUSED)
def test_a_row_that_may_be_data_is_never_passed_over(content):
    with pytest.raises(InputError, match=re.escape(REFUSED[content])):
        read_outcomes(table(content), losses=False)


def test_options_settle_the_first_and_last_row():
    assert numbers("1001\n1\n2\n3\n", "1001", header_row=1, last_row=3) == [1, 2]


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
    assert table(content).headers[1:] == ["12", "24", "36"]
    assert numbers(content, "24") == [15, 17, None]


def test_a_matrix_may_leave_its_corner_empty():
    matrix = table(",market,life\nmarket,1,25%\nlife,25%,1\n")
    assert matrix.texts(matrix.headers[0]).tolist() == ["market", "life"]
    assert matrix.numbers("life").tolist() == [0.25, 1]


@pytest.mark.parametrize("name", ["Total", "Note: closed", "Global Macro Desk", "EUR", "date"])
def test_a_table_of_names_loses_no_row(name):
    content = f"portfolio,business_unit,date\n{name},,\n100,A,2024-03-11\n200,A,2024-03-11\n{name},,\n"
    assert table(content).texts("portfolio").tolist() == [name, "100", "200", name]


def test_what_is_passed_over_is_reported():
    findings = table("In EUR thousands\n\nitem,amount\nlife,1\nmarket,2\nTotal,3\n").findings
    assert [finding.code for finding in findings] == ["skipped_rows", "unscaled_amounts"]
    assert "row 1 ('In EUR thousands'), row 6 ('Total 3')" in findings[0].message


def test_synonyms_stand_in_only_for_a_column_that_is_absent():
    read = table("As of,Book,Desk,Qty, Business Unit ,currency,Ccy\n2024-03-11,A,B,5,U,EUR,USD\n")
    assert (read.numbers("quantity"), read.texts("business_unit"), read.texts("currency")) == ([5], ["U"], ["EUR"])
    assert read.headers[0] == "date"
    with pytest.raises(InputError, match="'Book' and 'Desk' could each be the column portfolio"):
        read.texts("portfolio")


def test_remarks_are_told_from_amounts_that_cannot_be_read():
    read = table("a,Remarks,b\n1,checked,1.2M\n2,,3M\n")
    assert unit_names(read) == ["a", "b"] and "Remarks" in read.findings[0].message


def test_an_empty_row_in_a_single_column_may_be_a_missing_value():
    assert [finding.code for finding in table("x\n1\n\n2\n").findings] == ["empty_rows"]


def test_identifiers_may_hold_another_separator():
    assert numbers("id,quantity\n" + "A|20240311|123456789|B,5\n" * 3, "quantity") == [5, 5, 5]


def test_a_total_that_does_not_add_up_is_not_added_to_its_parts():
    with pytest.raises(InputError, match="'Total' is not the sum of the others"):
        unit_names(table("a,b,Total\n1,2,4\n2,2,5\n"))


@pytest.mark.parametrize(
    "content",
    [
        "a,b,Firm\n" + "".join(f"{n % 3},{n * n},{n % 3 + n * n}\n" for n in range(8)),
        "a,Total Return Swaps\n5,2\n2,7\n",
        "a,Scenario weight\n5,0.25\n2,0.75\n",
        "SE,NO\n5,0\n2,0\n4,100\n",
        "Year 1,Year 2\n1,5\n2,9\n3,6\n",
    ],
)
def test_a_column_that_may_be_no_unit_is_kept_with_a_warning(content):
    read = table(content)
    assert unit_names(read) == read.headers
    assert [(finding.code, finding.severity) for finding in read.findings] == [("doubtful_unit", "warning")]


def test_a_backtest_follows_dates_of_any_name_and_reports_what_it_left():
    read = table("Desk,Trading day,var,pnl,Actual (EUR)\nA,2024-03-12,2,0,9\nA,2024-03-11,1,0,9\n")
    assert read_backtest(read)["var"].tolist() == [1, 2]
    assert "Actual (EUR)" in read.findings[-1].message


def test_a_position_without_a_date_is_not_taken_for_a_total():
    assert len(table("date,portfolio,id,type,quantity\n2024-03-11,A,x,cash,5\n,Total Return,y,cash,7\n")) == 2


def test_a_scale_in_the_header_is_reported():
    assert [finding.code for finding in table("a (EUR m),BN\n1,2\n").findings] == ["unscaled_amounts"]
    assert not table("a,BN\n1,2\n").findings


def test_quotes_after_dates_that_were_not_used_are_reported():
    read = table("Date,A,Fixed on,B\n2024-03-11,1,2024-03-12,2\n2024-03-12,1,2024-03-13,2\n")
    assert len(list(describe_series(read))) == 2 and read.findings[0].code == "unused_dates"
