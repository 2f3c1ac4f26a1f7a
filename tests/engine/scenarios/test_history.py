from datetime import date

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, POSITION_HEADER

ONE_SHARE = POSITION_HEADER + "2016-01-01,Shares,S1,spot,1,,ACME,,,,,\n"


def test_a_quote_five_business_days_old_is_carried_with_a_finding():
    risk = measure_day(books.engine_book(market_csv=books.set_quotes("ACME", "2018-12-24", DAY, np.nan)), DAY)
    assert "ACME (of 2018-12-21)" in risk.details["findings"][0]["message"]


def test_a_quote_six_business_days_old_stops_the_run():
    book = books.engine_book(market_csv=books.set_quotes("ACME", "2018-12-21", DAY, np.nan))
    with pytest.raises(InputError, match=r"ACME is stale on 2018-12-28: its last quote is of 2018-12-20"):
        measure_day(book, DAY)


@pytest.mark.slow
def test_a_stale_factor_that_no_position_uses_does_not_matter():
    stale = books.engine_book(positions_csv=ONE_SHARE, market_csv=books.set_quotes("OIL", "2017", "2030", np.nan))
    assert measure_day(stale, DAY).figures == measure_day(books.engine_book(positions_csv=ONE_SHARE), DAY).figures


def test_a_relative_move_from_zero_stops_the_run():
    with pytest.raises(InputError, match=r"ACME is 0 on 2018-06-01"):
        measure_day(books.engine_book(market_csv=books.set_quotes("ACME", "2018-06-01", "2018-06-01", 0)), DAY)


def test_too_short_a_history_names_the_day_it_lacks():
    with pytest.raises(InputError, match=r"ACME has no quote on or before 2015-"):
        measure_day(books.engine_book(positions_csv=ONE_SHARE), date(2016, 6, 1))
