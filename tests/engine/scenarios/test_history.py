from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from capital.engine.book.parameters import Parameters
from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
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


def test_a_stale_factor_that_no_position_uses_does_not_matter():
    stale = books.engine_book(positions_csv=ONE_SHARE, market_csv=books.set_quotes("OIL", "2017", "2030", np.nan))
    assert measure_day(stale, DAY).figures == measure_day(books.engine_book(positions_csv=ONE_SHARE), DAY).figures


def test_a_relative_move_from_zero_stops_the_run():
    with pytest.raises(InputError, match=r"ACME is 0 on 2018-06-01"):
        measure_day(books.engine_book(market_csv=books.set_quotes("ACME", "2018-06-01", "2018-06-01", 0)), DAY)


def test_too_short_a_history_names_the_day_it_lacks():
    with pytest.raises(InputError, match=r"ACME has no quote on or before 2015-"):
        measure_day(books.engine_book(positions_csv=ONE_SHARE), date(2016, 6, 1))


def test_a_stress_window_cannot_end_after_the_day():
    book = books.engine_book(book_toml=books.SETTINGS.replace("2016-03-01", "2018-06-01"))
    with pytest.raises(InputError, match=r"ends on 2019-05-31, after 2018-12-28"):
        measure_day(book, DAY)


def slow_search(market, length_from):
    in_euros = (market["ACME"] / market["EURUSD"]).loc[: str(DAY)]
    pnl = (in_euros.pct_change() * in_euros.iloc[-1]).iloc[1:]
    var = {}
    for place, start in enumerate(pnl.index):
        window = pnl.iloc[place : place + length_from(start)]
        if len(window) == length_from(start):
            var[start] = round(-np.quantile(window, 0.01, method="weibull"), 9)
    return date.fromisoformat(max(var, key=var.get))


@pytest.mark.parametrize("stress_days", [120, 250, "year"])
def test_the_search_finds_the_earliest_of_the_worst_windows(stress_days):
    def length_from(start):
        a_year_on = f"{int(start[:4]) + 1}{start[4:]}".replace("02-29", "02-28")
        return np.busday_count(start, a_year_on) if stress_days == "year" else stress_days

    holdings = Holdings(books.engine_book(positions_csv=ONE_SHARE), DAY)
    found = holdings.worst_stress_start(Parameters(stress_days=stress_days), 0.99)
    assert found == slow_search(books.market(), length_from)


def test_the_search_leaves_out_windows_with_a_stale_quote():
    gap = books.set_quotes("ACME", "2016-07-01", "2016-07-29", np.nan)
    holdings = Holdings(books.engine_book(positions_csv=ONE_SHARE, market_csv=gap), DAY)
    assert date(2016, 8, 2) <= holdings.worst_stress_start(Parameters(), 0.99) < books.STORM[1]
    with pytest.raises(InputError, match="No stress window"):
        holdings.worst_stress_start(replace(Parameters(), stress_days=700), 0.99)
