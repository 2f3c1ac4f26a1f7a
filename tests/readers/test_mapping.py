"""Options and column names, in book.toml and as flags."""

import re

import pytest

from capital.engine.core.errors import InputError
from capital.readers.book import read_book
from tests import books
from tests.actions import command, printed, refusal

DOWNLOAD = "Date,Open,Adj Close\n02/04/2019,1,101.5\n02/05/2019,2,102.5\n"


def book(settings, content=DOWNLOAD):
    return books.bank(book_toml=f"\ufeff{books.SETTINGS}{settings}", **{"market/acme_csv": content})


def test_a_book_says_which_column_of_which_file_is_which_factor():
    settings = (
        '[files."*"]\ndate_order = "day-first"\n'
        '[files."market/acme.csv"]\ndate_order = "month-first"\ncolumns = { "adj close" = "ACME", Open = "" }\n'
    )
    tables = read_book(book(settings))[1]
    assert (str(tables.quotes["ACME"].days[-1]), tables.quotes["ACME"].values[-1]) == ("2019-02-05", 102.5)
    assert tables.findings == []


@pytest.mark.parametrize(
    "content",
    [
        "Sourcekey,CODE\nDate,A long description\n2019-02-04,7\n",
        "Date,A long description (CODE)\n2019-02-04,7\n",
        "Date,Ticker,Close\n2019-02-04,CODE,7\n2019-02-04,OTHER,8\n",
    ],
)
def test_a_series_is_found_by_its_code(content):
    mapped = book('[files."market/*"]\ncolumns = { CODE = "ACME" }', content)
    for files in (mapped, book("", content.replace("CODE", "ACME"))):
        assert read_book(files)[1].quotes["ACME"].values[-1] == 7


def test_positions_in_another_language_have_the_same_hashes():
    german = (
        books.POSITIONS.replace(",", ";").replace("1.5", "1,5 %").replace("1.15", "1,15").replace("20000", "20.000")
    )
    german = german.replace("date;portfolio;id;type;quantity", "Datum;Buch;Nr;Typ;Menge")
    settings = books.SETTINGS + '[files."positions.csv"]\ncolumns = { Buch = "portfolio", Nr = "id" }'
    files = books.bank(book_toml=settings, positions_csv=re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", german))
    hashes = [[each.digest for each in read_book(one)[1].snapshots] for one in (files, books.bank())]
    assert hashes[0] == hashes[1]


def test_a_portfolio_is_found_by_a_name_that_looks_the_same():
    files = books.bank(
        portfolios_csv=books.PORTFOLIOS + "Z\u00fcrich desk,Markets\n",
        pnl_csv="date,portfolio,actual\n2018-12-28,zu\u0308rich\u00a0Desk,1\n",
    )
    assert "Z\u00fcrich desk" in {key.portfolio for key in read_book(files)[1].supplied}


BAD = {
    "column EUR_1Y is labelled 'bp', and is read in percent": book("", "date,EUR_1Y\n,bp\n2019-02-04,15\n"),
    "is labelled 'Strike %', and is read as a plain number": books.bank(
        positions_csv=books.POSITIONS.replace("strike", "Strike %")
    ),
    "date_order cannot be 'dmy'": book('[files."*"]\ndate_order = "dmy"'),
    "'delimiter' is not an option": book('[files."*"]\ndelimiter = ";"'),
    "encoding 'hex' is not known": book('[files."*"]\nencoding = "hex"'),
    "each file needs a table of its own": book('[files]\ndecimal = "comma"'),
    "column USD_6M is labelled 'in %', and is read in bp": book("", "date,USD_6M\n,in %\n2019-02-04,1.5\n"),
    "column ACME: '1.5%' is a percentage": book("", "date,ACME\n2019-02-04,1.5%\n"),
    "column OIL: '2' has no date": book("", "Date,ACME,Date,OIL\n2019-02-04,1,2019-02-04,1\n2019-02-05,1,,2\n"),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named(message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_book(BAD[message])


def test_read_shows_the_series_once_a_flag_settles_the_dates(tmp_path):
    (path := tmp_path / "acme.csv").write_text(DOWNLOAD)
    assert "--date-order" in refusal("read", path)
    flags = ("--date-order", "month-first", "--column", "Adj Close=ACME", "--column", "Open=")
    first, last = {"first_date": "2019-02-04", "first_value": 101.5}, {"last_date": "2019-02-05", "last_value": 102.5}
    assert command("read", path, *flags)["series"] == [{"name": "ACME", "observations": 2} | first | last]
    assert "date, month-first" in printed("read", path, *flags)


def test_load_takes_the_same_flags(db, tmp_path):
    folder = books.write(tmp_path, book("", "date,ACME\n02/04/2019,100\n"))
    assert "market/acme.csv, column date" in refusal("load", folder)
    assert command("load", folder, "--date-order", "month-first")["changes"]["new_quotes"] == books.market().size + 1
