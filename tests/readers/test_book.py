"""A book's files, read together and checked against one another."""

import io

import pandas as pd
import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.readers.book import read_book
from tests import books
from tests.books import DAY, FACTORS, POSITIONS, SETTINGS
from tests.readers.reading import bank_tables, finding_codes, refused


def position(row):
    """The change to the test bank that adds this position."""
    return {"positions_csv": f"{POSITIONS}2017-06-01,{row}\n"}


BAD_BOOKS = {
    "positions.csv, row 9, position X: underlying 'NOPE' is not a risk factor": position("Shares,X,spot,1,,NOPE,,,,,"),
    "position X: type 'snowball' cannot be priced": position("Shares,X,snowball,1,,ACME,,,,,"),
    "position X: its type needs a value in the column 'strike'": position("Options,X,call,1,,ACME,2020-01-01,,,,VOL"),
    "strike '-5.0' must be more than zero": position("Options,X,call,1,,ACME,2020-01-01,-5,,,VOL"),
    "volatility 'OIL' must be a factor of kind volatility": position("Options,X,put,1,,ACME,2020-01-01,5,,,OIL"),
    "position X: there is no GBP curve": position("Rates,X,bond,1,GBP,,2030-01-01,,1,1,"),
    "position X: no exchange rate leads from JPY to EUR": position("Rates,X,cash,1,JPY,,,,,,"),
    "maturity '2017-05-31' is not after 2017-06-01": position("Rates,X,bond,1,EUR,,2017-05-31,,1,1,"),
    "frequency '5.0' must be 1, 2": position("Rates,X,bond,1,EUR,,2030-01-01,,1,5,"),
    "currency 'EUR' is not the currency that its underlying": position("Shares,X,spot,1,EUR,ACME,,,,,"),
    "row 9, column id: 'S1' appears twice": position("Shares,S1,spot,1,,ACME,,,,,"),
    "column portfolio: 'Ghost' is not a portfolio": position("Ghost,X,spot,1,,ACME,,,,,"),
    "row 9, column quantity: 'lots' is not a number": position("Shares,X,spot,lots,,ACME,,,,,"),
    "column quantity: 'inf' is not a number": position("Shares,X,spot,inf,,ACME,,,,,"),
    "row 9 empties Shares": position("Shares,,none,,,,,,,,"),
    "positions.csv has no column 'quantity'": {"positions_csv": POSITIONS.replace("quantity", "size of it")},
    "factors.csv, row 6: VOL must state its unit": {"factors_csv": FACTORS.replace(",,,percent", ",,,")},
    "EUR_12M and EUR_1Y are both the 1Y point": {"factors_csv": FACTORS + "EUR_12M,zero_rate,EUR,12M,percent,\n"},
    "'EURO' is not a currency pair": {"factors_csv": FACTORS + "EURO,fx,,,,\n"},
    "ACME has two values for 2018-12-28": {"market/more_csv": f"date,factor,value\n{DAY},ACME,1\n"},
    "not among the risk factors: ZZZ": {"market/more_csv": f"date,ZZZ\n{DAY},1\n"},
    "No market file quotes ACME": {"market_csv": books.bank()["market/all.csv"].replace(b"ACME", b"ACNE")},
    "The book has no portfolios.csv": {"portfolios_csv": None},
    "gives a second actual for Rates": {"pnl_csv": f"date,portfolio,actual\n{DAY},Rates,1\n{DAY},Rates,2\n"},
    "column var_1d: '-5' is negative": {"history_csv": f"date,var_1d\n{DAY},-5\n"},
    "'windw' is not a model parameter": {"book_toml": SETTINGS + "windw = 500\n"},
    "base_multiplier_var cannot be '2.5'": {"book_toml": SETTINGS + "base_multiplier_var = 2.5\n"},
    "[entity]: currency is missing": {"book_toml": SETTINGS.replace('currency = "EUR"', "")},
    "book.toml is not valid TOML": {"book_toml": "[entity"},
    "from a later release": {"book_toml": "format = 2\n" + SETTINGS},
}


@pytest.mark.parametrize("message", BAD_BOOKS)
def test_bad_input_is_named(message):
    with refused(message):
        read_book(books.bank(**BAD_BOOKS[message]))


def test_problems_in_several_files_are_reported_together():
    with pytest.raises(InputError) as raised:
        read_book(books.bank(pnl_csv="date,actual\nnever,1\n", **position("Shares,X,spot,1,,NOPE,,,,,")))
    assert [problem.split(",")[0] for problem in raised.value.problems] == ["positions.csv", "pnl.csv"]


@pytest.mark.slow
def test_workbooks_and_the_long_layout_give_the_same_figures_and_hashes():
    positions = io.BytesIO()
    pd.read_csv(io.StringIO(POSITIONS), parse_dates=["date", "maturity"]).to_excel(positions, index=False)
    long_market = books.market().reset_index().melt("date", var_name="factor")
    shuffled_market = books.csv(long_market.sample(frac=1, random_state=1))
    restated = books.engine_book(positions_csv=None, positions_xlsx=positions.getvalue(), market_csv=shuffled_market)
    assert measure_day(restated, DAY).figures == measure_day(books.engine_book(), DAY).figures


def test_a_file_that_is_no_table_of_a_book_is_a_finding():
    assert finding_codes(bank_tables(books.bank(pnll_csv="date\n"))) == ["ignored_file"]


def test_a_column_that_was_not_read_is_a_finding():
    files = books.bank(portfolios_csv=books.PORTFOLIOS.replace("\n", ",trader\n"))
    assert finding_codes(bank_tables(files)) == ["ignored_column"]


def test_the_code_is_made_from_the_name():
    settings, _ = read_book(books.bank(book_toml=SETTINGS.replace("Test Bank", "Crédit Test S.A.")))
    assert settings.entity.code == "credit-test-s-a"


def test_a_file_that_only_has_a_newer_tables_name_is_a_warning():
    tables = bank_tables(books.bank(assets_csv="item,owner\nDesk lamp,Treasury\n"))
    assert "assets" not in tables.records
    assert any(finding.code == "ignored_file" and "assets.csv" in finding.message for finding in tables.findings)
