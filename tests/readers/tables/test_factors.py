"""A factor's minor unit, compounding and calendar."""

import math

import pytest

from capital.engine.risk.holdings import Holdings
from capital.readers.tables.market import read_factors
from tests import books
from tests.books import DAY
from tests.readers.reading import finding_codes, read_table


def factor(row, *more_rows, header="factor,kind,currency"):
    return read_factors(read_table("\n".join([header, row, *more_rows])))[0]


@pytest.mark.parametrize(
    ("written", "currency", "quotes_in_one"),
    [("GBp", "GBP", 100), ("GBX", "GBP", 100), ("ZAc", "ZAR", 100), ("ILA", "ILS", 100), ("gbp", "GBP", 1)],
)
def test_a_minor_unit_is_a_fraction_of_its_currency(written, currency, quotes_in_one):
    share = factor(f"A,equity,{written}")
    assert (share.currency, share.quotes_per_level) == (currency, quotes_in_one)


def test_a_minor_unit_with_an_exchange_rate_of_its_own_stays_a_currency():
    share = factor("A,equity,GBX", "EURGBX,fx,")
    assert (share.currency, share.quotes_per_level) == ("GBX", 1)


def test_stating_continuous_compounding_changes_no_hash():
    header = "factor,kind,currency,tenor,unit,compounding"
    stated = factor("R,zero_rate,EUR,1Y,percent,Continuous", header=header)
    assert stated.to_json() == factor("R,zero_rate,EUR,1Y,percent,", header=header).to_json()
    assert "compounding" not in stated.to_json()


@pytest.mark.parametrize(
    ("compounding", "discount_factor"),
    [("", math.exp(-0.1)), ("annual", 1.05**-2), ("Semi-annually", 1.025**-4)],
)
def test_a_zero_rate_discounts_as_it_is_compounded(compounding, discount_factor):
    payment = {"type": "cash_flow", "currency": "EUR", "quantity": 1, "maturity": "2020-12-27"}
    book = books.engine_book(
        factors_csv=f"factor,kind,currency,tenor,unit,compounding\nR,zero_rate,EUR,2Y,percent,{compounding}\n",
        market_csv=f"date,R\n{DAY},5\n",
        positions_csv=books.positions_of(payment),
    )
    assert Holdings(book, DAY).values[0] == pytest.approx(discount_factor, rel=1e-12)


@pytest.mark.parametrize(("name", "cell"), [("calendar", "fiscal"), ("compounding", "annual")])
def test_a_cell_that_does_not_fit_is_unread_with_a_warning(name, cell):
    table = read_table(f"factor,kind,currency,{name}\nA,equity,EUR,{cell}\n")
    assert getattr(read_factors(table)[0], name) == ""
    assert finding_codes(table) == ["unread_column"]


def test_a_calendar_is_kept_under_its_own_name():
    assert factor("A,equity,JPY,jp", header="factor,kind,currency,calendar").calendar == "JP"
