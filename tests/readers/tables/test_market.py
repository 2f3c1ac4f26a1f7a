"""Market files, as vendors and central banks lay them out."""

from datetime import date

import pytest

from capital.readers.preview import describe_series
from tests import books
from tests.readers.reading import bank_tables, bank_with, finding_codes, read_table
from tests.readers.samples import VENDOR_FILES

FILES_WITH_CODE = [
    "Sourcekey,CODE\nDate,A long description\n2019-02-04,7\n",
    "Date,A long description (CODE)\n2019-02-04,7\n",
    "Date,Ticker,Close\n2019-02-04,CODE,7\n2019-02-04,OTHER,8\n",
]


@pytest.mark.parametrize("vendor", VENDOR_FILES)
def test_a_vendors_file_is_read_as_it_was_downloaded(vendor):
    name, content = VENDOR_FILES[vendor]
    series_by_name = {series["name"]: series for series in describe_series(read_table(content))}
    assert series_by_name[name] == {
        "name": name,
        "observations": 2,
        "first_date": date(2024, 3, 11),
        "first_value": 1204.5,
        "last_date": date(2024, 3, 14),
        "last_value": 1219.25,
    }


@pytest.mark.parametrize("content", FILES_WITH_CODE)
def test_a_series_is_found_by_its_code(content):
    files = bank_with("", content.replace("CODE", "ACME"))
    assert bank_tables(files).quotes["ACME"].values[-1] == 7


@pytest.mark.parametrize("content", FILES_WITH_CODE)
def test_a_series_can_be_mapped_by_its_code(content):
    files = bank_with('[files."market/*"]\ncolumns = { CODE = "ACME" }', content)
    assert bank_tables(files).quotes["ACME"].values[-1] == 7


def test_quotes_after_dates_that_were_not_used_are_reported():
    table = read_table("Date,A,Fixed on,B\n2024-03-11,1,2024-03-12,2\n2024-03-12,1,2024-03-13,2\n")
    assert len(list(describe_series(table))) == 2
    assert finding_codes(table) == ["unused_dates"]


@pytest.mark.parametrize(
    "market",
    ["date,EUR_1Y,USD_6M\n2019-02-01,1.5%,1.5%\n", "date,factor,value\n2019-02-01,EUR_1Y,1.5%\n2019-02-01,USD_6M,1.5%"],
)
def test_a_quote_in_percent_follows_its_factors_unit(market):
    quotes = bank_tables(books.bank(**{"market/more_csv": market})).quotes
    assert quotes["EUR_1Y"].values[-1] == 1.5
    assert quotes["USD_6M"].values[-1] == 150
