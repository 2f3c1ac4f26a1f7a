"""The latest holdings are kept for the next close."""

from datetime import timedelta

import pytest

from capital.engine.risk import holdings_cache
from capital.engine.risk.holdings_cache import holdings_on
from tests import books
from tests.books import DAY


def test_the_same_book_and_day_are_set_up_once():
    book = books.engine_book()
    assert holdings_on(book, DAY) is holdings_on(book, DAY)


def test_another_day_gets_its_own_holdings():
    book = books.engine_book()
    holdings_on(book, DAY - timedelta(1))
    assert holdings_on(book, DAY).day == DAY


@pytest.mark.slow
def test_another_book_gets_its_own_holdings():
    corrected = books.engine_book(market_csv=books.set_quotes("ACME", DAY, DAY, 1.0))
    holdings_on(books.engine_book(), DAY)
    assert holdings_on(corrected, DAY).book is corrected


def test_a_large_book_is_not_kept(monkeypatch):
    monkeypatch.setattr(holdings_cache, "MOST_POSITIONS_KEPT", 2)
    book = books.engine_book()
    assert holdings_on(book, DAY) is not holdings_on(book, DAY)
