"""The engine against a plain twin that prices one position and one scenario at a time with QuantLib."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from capital.engine.core.errors import InputError
from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, POSITION_HEADER

ABSOLUTELY_SHOCKED = ["OIL", "EUR_1Y", "EUR_10Y", "USD_6M", "USD_5Y"]


def twin_values(day, level):
    """The values of the test book's portfolios Options, Rates and Shares, in euros."""

    def years_to(until):
        return (until - day).days / 365

    def euro_discount(until):
        rate = np.interp(years_to(until), [1, 10], [level["EUR_1Y"], level["EUR_10Y"]]) / 100
        return np.exp(-rate * years_to(until))

    def dollar_discount(until):
        rate = np.interp(years_to(until), [0.5, 5], [level["USD_6M"], level["USD_5Y"]]) / 10_000
        return np.exp(-rate * years_to(until))

    def option(kind, strike, expiry):
        discount = dollar_discount(expiry)
        deviation = level["VOL"] / 100 * years_to(expiry) ** 0.5
        return ql.blackFormula(kind, strike, level["ACME"] / discount, deviation, discount)

    dollar = 1 / level["EURUSD"]
    calls = 8000 * option(ql.Option.Call, 105, date(2020, 6, 19))
    puts = -5000 * option(ql.Option.Put, 90, date(2019, 9, 20))

    schedule = ql.MakeSchedule(ql.Date(1, 1, 2015), ql.Date(31, 8, 2026), ql.Period("6M"), backwards=True)
    coupons = sum(0.0075 * euro_discount(paid.to_date()) for paid in schedule if paid.to_date() > day)
    bond = 3e6 * (coupons + euro_discount(date(2026, 8, 31)))
    pounds = 4e5 * level["GBPUSD"] * dollar
    delivery = date(2020, 3, 16)
    forward = 1e6 * (euro_discount(delivery) - 1.15 * dollar_discount(delivery) * dollar)

    shares = 20000 * level["ACME"] - 3000 * level["OIL"]
    return np.array([(calls + puts) * dollar, bond + pounds + forward, shares * dollar])


def twin_pnl(day, scenario_days):
    """The portfolios x scenarios P&L."""
    market = books.market()
    base = market.loc[str(day)]
    day_before = market.shift()
    shocked = base * market / day_before
    shocked[ABSOLUTELY_SHOCKED] = (base + market - day_before)[ABSOLUTELY_SHOCKED]
    values = [twin_values(day, shocked.loc[str(scenario_day)]) for scenario_day in scenario_days]
    return (np.array(values) - twin_values(day, base)).T


@pytest.fixture(scope="module")
def risk():
    return measure_day(books.engine_book(), DAY)


@pytest.mark.slow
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
        var = -np.quantile(pnl, 0.01, method="weibull")
        worst_first = np.sort(pnl)
        # The worst 2.5% of 250 scenarios are six and a quarter of them.
        es = -(worst_first[:6].sum() + worst_first[6] / 4) / 6.25
        assert nodes[path]["var_1d"] == pytest.approx(var)
        assert nodes[path]["var_10d"] == pytest.approx(var * 10**0.5)
        assert nodes[path]["es_1d"] == pytest.approx(es)


def test_the_entitys_value_is_the_sum_of_its_portfolios(risk):
    expected = twin_values(DAY, books.market().loc[str(DAY)]).sum()
    assert risk.details["nodes"][0]["value"] == pytest.approx(expected)


def test_stressed_var_revalues_today_on_the_pinned_year(risk):
    days = [day for day in books.DAYS if date(2016, 3, 1) <= day < date(2017, 3, 1)]
    expected = -np.quantile(twin_pnl(DAY, days).sum(axis=0), 0.01, method="weibull") * 10**0.5
    assert risk.figures.stressed_var_10d == pytest.approx(expected)


def test_hypothetical_pnl_applies_the_day_to_the_previous_close(risk):
    expected = twin_pnl(DAY - timedelta(1), [DAY])[:, 0]
    assert list(risk.figures.hypothetical.values()) == pytest.approx(expected)


def test_an_option_on_a_level_that_a_scenario_makes_negative_is_named():
    book = books.engine_book(
        market_csv=books.set_quotes("OIL", "2018-06-01", "2018-06-01", -500),
        positions_csv=POSITION_HEADER + "2018-01-01,Options,X7,call,1,,OIL,2020-01-01,50,,,VOL\n",
    )
    with pytest.raises(InputError, match=r"position X7 of Options cannot be priced in the scenario of 2018-06-01: OIL"):
        measure_day(book, DAY)
