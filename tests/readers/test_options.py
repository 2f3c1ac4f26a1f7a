"""Options and mappings of columns, in book.toml and as flags."""

import pytest

from capital.readers.book import read_book
from capital.readers.options import Reading
from tests import books
from tests.actions import command, printed, refusal
from tests.readers.reading import bank_tables, bank_with, refused
from tests.readers.samples import DOWNLOAD

DOWNLOAD_FLAGS = ("--date-order", "month-first", "--column", "Adj Close=ACME", "--column", "Open=")


@pytest.fixture
def download(tmp_path):
    path = tmp_path / "acme.csv"
    path.write_text(DOWNLOAD)
    return path


def test_a_book_says_which_column_of_which_file_is_which_factor():
    settings = (
        '[files."*"]\ndate_order = "day-first"\n'
        '[files."market/acme.csv"]\ndate_order = "month-first"\ncolumns = { "adj close" = "ACME", Open = "" }\n'
    )
    tables = bank_tables(bank_with(settings))
    assert str(tables.quotes["ACME"].days[-1]) == "2019-02-05"
    assert tables.quotes["ACME"].values[-1] == 102.5
    assert tables.findings == []


BAD_BOOKS = {
    "column EUR_1Y is labelled 'bp', and is read in percent": bank_with("", "date,EUR_1Y\n,bp\n2019-02-04,15\n"),
    "is labelled 'Strike %', and is read as a plain number": books.bank(
        positions_csv=books.POSITIONS.replace("strike", "Strike %")
    ),
    "date_order cannot be 'dmy'": bank_with('[files."*"]\ndate_order = "dmy"'),
    "'delimiter' is not an option": bank_with('[files."*"]\ndelimiter = ";"'),
    "encoding 'hex' is not known": bank_with('[files."*"]\nencoding = "hex"'),
    "each file needs a table of its own": bank_with('[files]\ndecimal = "comma"'),
    "column USD_6M is labelled 'in %', and is read in bp": bank_with("", "date,USD_6M\n,in %\n2019-02-04,1.5\n"),
    "column ACME: '1.5%' is a percentage": bank_with("", "date,ACME\n2019-02-04,1.5%\n"),
    "column OIL: '2' has no date": bank_with("", "Date,ACME,Date,OIL\n2019-02-04,1,2019-02-04,1\n2019-02-05,1,,2\n"),
}


@pytest.mark.parametrize("message", BAD_BOOKS)
def test_bad_input_is_named(message):
    with refused(message):
        read_book(BAD_BOOKS[message])


def test_read_names_the_flag_that_settles_the_dates(download):
    assert "--date-order" in refusal("read", download)


def test_read_shows_the_series_as_the_flags_have_it(download):
    assert command("read", download, *DOWNLOAD_FLAGS)["series"] == [
        {
            "name": "ACME",
            "observations": 2,
            "first_date": "2019-02-04",
            "first_value": 101.5,
            "last_date": "2019-02-05",
            "last_value": 102.5,
        }
    ]


def test_read_prints_the_date_order_that_it_used(download):
    assert "date, month-first" in printed("read", download, *DOWNLOAD_FLAGS)


@pytest.mark.slow
def test_load_takes_the_same_flags(db, tmp_path):
    folder = books.write(tmp_path, bank_with("", "date,ACME\n02/04/2019,100\n"))
    assert "market/acme.csv, column date" in refusal("load", folder)
    assert command("load", folder, "--date-order", "month-first")["changes"]["new_quotes"] == books.market().size + 1


DOWNLOADED_HOLDINGS = "A fund\n\nTicker,Name,Shares\nACME,Acme plc,120\n"
HOLDINGS_COLUMNS = {"Ticker": "underlying", "Name": "id", "Shares": "quantity"}


def test_set_for_a_book_reaches_only_its_positions():
    files = books.bank(positions_csv=DOWNLOADED_HOLDINGS)
    portfolio = bank_tables(books.bank()).placements[0].portfolio
    values = {"date": "2019-01-02", "portfolio": portfolio, "type": "spot"}
    _, tables = read_book(files, Reading(columns=HOLDINGS_COLUMNS, set=values))
    assert [(snapshot.portfolio, str(snapshot.day)) for snapshot in tables.snapshots] == [(portfolio, "2019-01-02")]
    assert {placement.effective for placement in tables.placements} == {None}


def test_set_in_book_toml_is_for_any_table():
    tables = bank_tables(bank_with('[files."market/acme.csv"]\nset = { date = 2019-02-04 }', "ACME,OIL\n101.5,60\n"))
    assert (str(tables.quotes["ACME"].days[-1]), tables.quotes["ACME"].values[-1]) == ("2019-02-04", 101.5)


def test_the_flag_sets_a_column(download):
    columns = command("read", download, *DOWNLOAD_FLAGS, "--set", "Currency=EUR")["columns"]
    assert (columns[-1]["name"], columns[-1]["read"]) == ("Currency", ["EUR", "EUR"])


def test_the_flag_needs_a_name_and_a_value(download):
    assert "Write it like date=2025-06-30" in refusal("read", download, "--set", "date")
