"""The stress window, and the search for the worst one."""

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


def test_a_stress_window_cannot_end_after_the_day():
    book = books.engine_book(book_toml=books.SETTINGS.replace("2016-03-01", "2018-06-01"))
    with pytest.raises(InputError, match=r"ends on 2019-05-31, after 2018-12-28"):
        measure_day(book, DAY)


def window_length(start, stress_days):
    if stress_days != "year":
        return stress_days
    a_year_on = f"{int(start[:4]) + 1}{start[4:]}".replace("02-29", "02-28")
    return np.busday_count(start, a_year_on)


def plain_search(stress_days):
    market = books.market()
    in_euros = (market["ACME"] / market["EURUSD"]).loc[: str(DAY)]
    pnl = (in_euros.pct_change() * in_euros.iloc[-1]).iloc[1:]
    var_by_start = {}
    for place, start in enumerate(pnl.index):
        length = window_length(start, stress_days)
        window = pnl.to_numpy()[place : place + length]
        if len(window) == length:
            var_by_start[start] = round(-np.quantile(window, 0.01, method="weibull"), 9)
    return date.fromisoformat(max(var_by_start, key=var_by_start.get))


@pytest.mark.slow
@pytest.mark.parametrize("stress_days", [120, 250, "year"])
def test_the_search_finds_the_earliest_of_the_worst_windows(stress_days):
    holdings = Holdings(books.engine_book(positions_csv=ONE_SHARE), DAY)
    assert holdings.worst_stress_start(Parameters(stress_days=stress_days), 0.99) == plain_search(stress_days)


@pytest.fixture
def holdings_with_a_gap():
    market = books.set_quotes("ACME", "2016-07-01", "2016-07-29", np.nan)
    return Holdings(books.engine_book(positions_csv=ONE_SHARE, market_csv=market), DAY)


def test_the_search_leaves_out_windows_with_a_stale_quote(holdings_with_a_gap):
    assert date(2016, 8, 2) <= holdings_with_a_gap.worst_stress_start(Parameters(), 0.99) < books.STORM[1]


def test_a_search_in_which_no_window_fits_is_refused(holdings_with_a_gap):
    with pytest.raises(InputError, match="No stress window"):
        holdings_with_a_gap.worst_stress_start(Parameters(stress_days=700), 0.99)
