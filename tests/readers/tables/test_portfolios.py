"""The tables of portfolios and positions."""

import re

import pytest

from capital.engine.core.errors import InputError
from capital.readers.book import read_book
from tests import books
from tests.books import POSITIONS, SETTINGS
from tests.readers.reading import bank_tables


def snapshot_hashes(files):
    return [snapshot.digest for snapshot in bank_tables(files).snapshots]


def test_positions_in_another_language_have_the_same_hashes():
    german = POSITIONS.replace(",", ";")
    german = german.replace("1.5", "1,5 %").replace("1.15", "1,15").replace("20000", "20.000")
    german = german.replace("date;portfolio;id;type;quantity", "Datum;Buch;Nr;Typ;Menge")
    german = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", german)
    mapping = '[files."positions.csv"]\ncolumns = { Buch = "portfolio", Nr = "id" }'
    files = books.bank(book_toml=SETTINGS + mapping, positions_csv=german)
    assert snapshot_hashes(files) == snapshot_hashes(books.bank())


def test_a_portfolio_is_found_by_a_name_that_looks_the_same():
    files = books.bank(
        portfolios_csv=books.PORTFOLIOS + "Z\u00fcrich desk,Markets\n",
        pnl_csv="date,portfolio,actual\n2018-12-28,zu\u0308rich\u00a0Desk,1\n",
    )
    assert "Z\u00fcrich desk" in {key.portfolio for key in bank_tables(files).supplied}


def test_a_coupon_with_a_percent_sign_is_not_scaled_again():
    files = books.bank(positions_csv=POSITIONS.replace(",1.5,", ",1.5%,"))
    rates = next(snapshot for snapshot in bank_tables(files).snapshots if snapshot.portfolio == "Rates")
    assert rates.content()["coupon"][0] == 1.5


def test_a_price_cannot_be_a_percentage():
    with pytest.raises(InputError, match="column strike: '105%' is a percentage"):
        read_book(books.bank(positions_csv=POSITIONS.replace(",105,", ",105%,")))
