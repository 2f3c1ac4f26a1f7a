"""Which positions and quotes a day's figures rest on."""

from datetime import date, timedelta

import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, POSITION_HEADER, factors_with, positions_of


@pytest.fixture(scope="module")
def risk():
    return measure_day(books.engine_book(), DAY)


@pytest.mark.slow
def test_nothing_dated_later_is_used(risk):
    later = books.engine_book(
        market_csv=books.set_quotes("ACME", DAY + timedelta(1), "2030", 1.0),
        positions_csv=books.POSITIONS + "2018-12-31,Shares,S9,cash,1,EUR,,,,,,\n",
    )
    assert measure_day(later, DAY).figures == risk.figures


def test_the_order_of_rows_changes_no_figure_and_no_hash(risk):
    shuffled = POSITION_HEADER + "".join(reversed(books.POSITIONS.splitlines(keepends=True)[1:]))
    assert measure_day(books.engine_book(positions_csv=shuffled), DAY).figures == risk.figures


def test_a_row_of_type_none_empties_a_portfolio():
    emptied = "".join(f"2018-12-03,{name},,none,,,,,,,,\n" for name in ("Shares", "Options", "Rates"))
    figures = measure_day(books.engine_book(positions_csv=books.POSITIONS + emptied), DAY).figures
    assert (figures.var_1d, figures.stressed_var_10d) == (0, 0)


def messages(risk, code):
    return " ".join(finding["message"] for finding in risk.details["findings"] if finding["code"] == code)


def test_a_position_that_matures_while_carried_drops_out_with_a_finding(risk):
    book = books.engine_book(positions_csv=books.POSITIONS + f"2017-06-01,Rates,B2,bond,1e6,EUR,,{DAY},,1,1,\n")
    with_matured = measure_day(book, DAY)
    assert with_matured.figures.var_1d == pytest.approx(risk.figures.var_1d)
    assert "B2" in messages(with_matured, "matured_position")


def shares_of(underlying, quantity):
    return positions_of({"type": "spot", "underlying": underlying, "quantity": quantity, "date": "2018-06-01"})


@pytest.fixture(scope="module")
def book_with_proxy():
    """Holds one share of NEW, which is worth three of ACME and was first quoted on 2018-10-01."""

    def add_new_share(market):
        market["NEW"] = (market["ACME"] * 3).where(market.index >= "2018-10-01")

    return books.engine_book(
        factors_csv=factors_with({"factor": "NEW", "kind": "equity", "currency": "USD", "proxy": "ACME"}),
        market_csv=books.market(add_new_share),
        positions_csv=shares_of("NEW", 1),
    )


@pytest.mark.slow
def test_a_proxy_lends_its_moves(book_with_proxy):
    expected = measure_day(books.engine_book(positions_csv=shares_of("ACME", 3)), DAY).figures.stressed_var_10d
    assert measure_day(book_with_proxy, DAY).figures.stressed_var_10d == pytest.approx(expected)


def test_the_use_of_a_proxy_is_a_finding(book_with_proxy):
    assert "ACME for NEW before 2018-10-01" in messages(measure_day(book_with_proxy, DAY), "proxy")


def test_a_proxy_does_not_lend_its_level(book_with_proxy):
    with pytest.raises(InputError, match="NEW has no quote on or before"):
        measure_day(book_with_proxy, date(2018, 9, 28))
