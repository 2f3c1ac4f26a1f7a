"""Files as firms keep them: holdings, codes, months and stray rows."""

from datetime import date

import pytest

from capital.readers.preview import describe_column, describe_series
from capital.readers.settings import read_settings
from tests.readers.reading import finding_codes, read_days, read_numbers, read_table, refused, workbook

HOLDINGS = 'A fund\nHoldings as of,"Mar 14, 2024"\n\nTicker,Name,Shares\nOAK,Oak plc,"1,200"\nASH,Ash plc,80.5\n'


def test_a_set_column_has_its_value_in_every_row():
    table = read_table(HOLDINGS, set={"date": date(2024, 3, 14), "type": "spot"})
    assert table.dates("date").tolist() == [date(2024, 3, 14)] * 2
    assert table.texts("type").tolist() == ["spot"] * 2


def test_a_set_number_has_a_decimal_point_whatever_the_file_has():
    assert read_numbers("id;y\na;1,5\n", set={"x": 1.125}, decimal="comma") == [1.125]


def test_a_column_that_the_file_has_cannot_be_set():
    with refused("has a column 'Name' of its own"):
        read_table(HOLDINGS, set={"name": "x"})


def test_a_column_that_is_left_out_can_be_set():
    assert read_table(HOLDINGS, set={"name": "x"}, columns={"Name": ""}).texts("name").tolist() == ["x", "x"]


def test_a_set_date_does_not_hide_a_total_without_a_label():
    with refused("is the sum of the rows above it"):
        read_table("id,x\n" + "".join(f"s{n},{n}\n" for n in range(1, 9)) + "Net,36\n", set={"date": "2024-03-14"})


def test_a_column_is_unread_until_it_is_left_out_on_purpose():
    table = read_table(HOLDINGS, columns={"Name": "", "Shares": "quantity"})
    assert [column.written for column in table.unread_columns(["quantity"])] == ["Ticker"]
    assert [column.written for column in table.left_out_columns] == ["Name"]


@pytest.mark.parametrize("header", ["date,company,weight", "date,ticker,shares"])
def test_dated_holdings_are_no_time_series(header):
    assert list(describe_series(read_table(f"{header}\n2024-03-14,Oak,60\n2024-03-14,Ash,40\n"))) == []


@pytest.mark.parametrize(
    ("header", "codes"),
    [
        ("CUSIP", ["037833100", "12345E107", "594918104"]),
        ("Sedol code", ["2046251", "2588173", "2000019"]),
        ("Ref", ["2046251", "B4TX8S1", "2000019"]),
        ("Code", ["7203", "130A", "6758"]),
    ],
)
def test_codes_are_text_however_many_are_digits(header, codes):
    table = read_table(f"Name,{header},Shares\n" + "".join(f"A,{code},5\n" for code in codes))
    description = describe_column(table, table.columns[1])
    assert (description["kind"], description["read"]) == ("text", codes)


def test_a_mistyped_amount_is_not_taken_for_a_code():
    table = read_table("Name,Shares\nA,1200\nB,8O0\nC,450\n")
    assert "'8O0' is not a number" in describe_column(table, table.columns[1])["problems"][0]


@pytest.mark.parametrize("header", ["Date", "Month", ""])
@pytest.mark.parametrize("months", [("202312", "202401", "202402"), ("2023-12", "2024-01", "2024-02")])
def test_a_month_stands_for_its_last_day(header, months):
    content = f"{header},x\n" + "".join(f"{month},1.5\n" for month in months)
    assert read_days(content) == ["2023-12-31", "2024-01-31", "2024-02-29"]


def test_a_maturity_needs_its_day():
    with refused("'202403' is not a date"):
        read_days("id,maturity\na,202403\n", "maturity")


@pytest.mark.parametrize("stray", ["#VALUE!,,", "#REF!,#REF!,#REF!", ",0,"])
def test_a_stray_row_under_the_header_is_left_out_with_a_warning(stray):
    table = read_table(f"date,x,y\n{stray}\n2024-03-11,1,2\n2024-03-12,3,4\n")
    assert table.numbers("x").tolist() == [1, 3]
    assert finding_codes(table) == ["stray_rows"]


def test_a_heading_under_the_header_is_no_holding():
    assert read_numbers("id,type,quantity\nEquities\na,spot,1\nb,spot,2\n", "quantity") == [1, 2]


def test_a_hidden_row_is_read_with_a_warning():
    def hide(book):
        book["S"].row_dimensions[3].hidden = True

    table = read_table(workbook(hide, S=[["x"], [1], [2]]))
    assert table.numbers("x").tolist() == [1, 2]
    assert "hidden, and were read: 3." in table.findings[0].message


def test_an_amount_that_is_merged_down_as_text_gets_a_warning():
    content = workbook(lambda book: book["S"].merge_cells("B2:B3"), S=[["id", "x"], ["a", "12.5"], ["b"]])
    assert finding_codes(read_table(content)) == ["merged_amount"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_book_toml_is_read_as_windows_saves_it(encoding):
    settings = '[entity]\nname = "Crédit Zürich"\ncurrency = "EUR"\ncalendar = "weekdays"\n'
    assert read_settings(settings.encode(encoding)).entity.name == "Crédit Zürich"
