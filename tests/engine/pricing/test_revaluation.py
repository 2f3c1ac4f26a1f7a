"""The engine against a plain twin that prices one position and one scenario at a time with QuantLib."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.books import DAY, POSITION_HEADER

ABSOLUTE = ["OIL", "EUR_1Y", "EUR_10Y", "USD_6M", "USD_5Y"]


def twin_values(day, level):
    """Each portfolio of the test book, in euros."""

    def years(until):
        return (until - day).days / 365

    def discount(currency, until):
        tenors, rates = {
            "EUR": ([1, 10], [level["EUR_1Y"] / 100, level["EUR_10Y"] / 100]),
            "USD": ([0.5, 5], [level["USD_6M"] / 1e4, level["USD_5Y"] / 1e4]),
        }[currency]
        return np.exp(-np.interp(years(until), tenors, rates) * years(until))

    def option(kind, strike, expiry):
        factor = discount("USD", expiry)
        return ql.blackFormula(kind, strike, level["ACME"] / factor, level["VOL"] / 100 * years(expiry) ** 0.5, factor)

    coupons = ql.MakeSchedule(ql.Date(1, 1, 2015), ql.Date(31, 8, 2026), ql.Period("6M"), backwards=True)
    bond = sum(0.0075 * discount("EUR", each.to_date()) for each in coupons if each.to_date() > day)
    bond += discount("EUR", date(2026, 8, 31))
    dollar, expiry = 1 / level["EURUSD"], date(2020, 3, 16)
    options = 8000 * option(ql.Option.Call, 105, date(2020, 6, 19)) - 5000 * option(
        ql.Option.Put, 90, date(2019, 9, 20)
    )
    forward = discount("EUR", expiry) - 1.15 * discount("USD", expiry) * dollar
    rates = 3e6 * bond + 4e5 * level["GBPUSD"] * dollar + 1e6 * forward
    return np.array([options * dollar, rates, (20000 * level["ACME"] - 3000 * level["OIL"]) * dollar])


def twin_pnl(day, scenario_days):
    market = books.market()
    base, before = market.loc[str(day)], market.shift()
    shocked = base * market / before
    shocked[ABSOLUTE] = (base + market - before)[ABSOLUTE]
    return np.array([twin_values(day, shocked.loc[str(s)]) - twin_values(day, base) for s in scenario_days]).T


@pytest.fixture(scope="module")
def risk():
    return measure_day(books.engine_book(), DAY)


def test_the_window_is_the_last_250_moves_and_each_is_fully_revalued(risk):
    days = books.DAYS[books.DAYS <= DAY][-250:]
    assert risk.vectors["window_days"].tolist() == list(days)
    assert risk.vectors["window_pnl"] == pytest.approx(twin_pnl(DAY, days), abs=1e-6)


def test_every_node_is_measured_on_the_sum_of_its_portfolios(risk):
    options, rates, shares = twin_pnl(DAY, risk.vectors["window_days"])
    nodes = {"/".join(node["path"]): node for node in risk.details["nodes"]}
    vectors = {
        "": options + rates + shares,
        "Markets": options + shares,
        "Markets/Equities/Shares": shares,
        "Treasury": rates,
    }
    for path, pnl in vectors.items():
        var, worst = -np.quantile(pnl, 0.01, method="weibull"), np.sort(pnl)
        assert nodes[path]["var_1d"] == pytest.approx(var)
        assert nodes[path]["var_10d"] == pytest.approx(var * 10**0.5)
        assert nodes[path]["es_1d"] == pytest.approx(-(worst[:6].sum() + worst[6] / 4) / 6.25)
    assert nodes[""]["value"] == pytest.approx(twin_values(DAY, books.market().loc[str(DAY)]).sum())


def test_stressed_var_revalues_today_on_the_pinned_year(risk):
    days = [day for day in books.DAYS if date(2016, 3, 1) <= day < date(2017, 3, 1)]
    expected = -np.quantile(twin_pnl(DAY, days).sum(axis=0), 0.01, method="weibull") * 10**0.5
    assert risk.figures.stressed_var_10d == pytest.approx(expected)


def test_hypothetical_pnl_applies_the_day_to_the_previous_close(risk):
    expected = twin_pnl(DAY - timedelta(1), [DAY])[:, 0]
    assert list(risk.figures.hypothetical.values()) == pytest.approx(expected)


def test_nothing_dated_later_is_used(risk):
    later = books.engine_book(
        market_csv=books.set_quotes("ACME", DAY + timedelta(1), "2030", 1.0),
        positions_csv=books.POSITIONS + "2018-12-31,Shares,S9,cash,1,EUR,,,,,,\n",
    )
    assert measure_day(later, DAY).figures == risk.figures


def test_the_order_of_rows_changes_no_figure_and_no_hash(risk):
    shuffled = POSITION_HEADER + "".join(reversed(books.POSITIONS.splitlines(keepends=True)[1:]))
    assert measure_day(books.engine_book(positions_csv=shuffled), DAY).figures == risk.figures


def test_a_coupon_on_the_valuation_date_no_longer_counts():
    def value(coupon):
        row = f"{DAY},Rates,B,bond,100,EUR,,2019-12-28,,{coupon},1,\n"
        return Holdings(books.engine_book(positions_csv=POSITION_HEADER + row), DAY).by_portfolio.values[0]

    assert value(5) == pytest.approx(1.05 * value(0))


def test_a_position_that_matures_while_carried_drops_out_with_a_finding(risk):
    book = books.engine_book(positions_csv=books.POSITIONS + f"2017-06-01,Rates,B2,bond,1e6,EUR,,{DAY},,1,1,\n")
    measured = measure_day(book, DAY)
    assert measured.figures.var_1d == pytest.approx(risk.figures.var_1d)
    assert any(f["code"] == "matured_position" and "B2" in f["message"] for f in measured.details["findings"])


def test_a_row_of_type_none_empties_a_portfolio():
    emptied = "".join(f"2018-12-03,{name},,none,,,,,,,,\n" for name in ("Shares", "Options", "Rates"))
    figures = measure_day(books.engine_book(positions_csv=books.POSITIONS + emptied), DAY).figures
    assert (figures.var_1d, figures.stressed_var_10d) == (0, 0)


def test_an_option_on_a_level_that_a_scenario_makes_negative_is_named():
    book = books.engine_book(
        market_csv=books.set_quotes("OIL", "2018-06-01", "2018-06-01", -500),
        positions_csv=POSITION_HEADER + "2018-01-01,Options,X7,call,1,,OIL,2020-01-01,50,,,VOL\n",
    )
    with pytest.raises(InputError, match=r"position X7 of Options cannot be priced in the scenario of 2018-06-01: OIL"):
        measure_day(book, DAY)
