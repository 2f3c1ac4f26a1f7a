"""Sensitivities against their closed forms."""

import numpy as np
import pytest
import QuantLib as ql

from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, factors_with, positions_of

CALL = {
    "type": "call",
    "quantity": 1000,
    "underlying": "ACME",
    "maturity": "2019-03-28",
    "strike": 70,
    "volatility": "VOL",
}
TEN_YEAR_ZERO = {"type": "cash_flow", "quantity": 1e6, "currency": "EUR", "maturity": "2028-12-25", "spread": "RISKY"}
CALL_ROW = 0
ZERO_ROW = 1


@pytest.fixture(scope="module")
def risk():
    book = books.engine_book(
        positions_csv=positions_of(CALL, TEN_YEAR_ZERO),
        factors_csv=factors_with({"factor": "RISKY", "kind": "spread", "unit": "bp"}),
        market_csv=books.market(lambda market: market.insert(0, "RISKY", 100 + market["OIL"])),
    )
    return measure_day(book, DAY, by_position=True).positions


@pytest.fixture
def basis_point_value(risk):
    """What the ten-year zero gains when its yield rises by one basis point."""
    return -risk.positions["value"][ZERO_ROW] * 10 / 10_000


def factor_sensitivity(risk, factor, measure):
    is_chosen = (risk.factors["factor"] == factor) & (risk.factors["measure"] == measure)
    return risk.factors["amount"][is_chosen].item()


def test_a_calls_sensitivities_are_its_greeks(risk):
    level = books.market().loc[str(DAY)]
    years = 90 / 365
    spot = level["ACME"]
    discount = np.exp(-level["USD_6M"] / 10_000 * years)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, CALL["strike"])
    greeks = ql.BlackCalculator(payoff, spot / discount, level["VOL"] / 100 * years**0.5, discount)
    dollars_per_option = {
        "delta": greeks.delta(spot) * spot / 100,
        "gamma": greeks.gamma(spot) * (spot / 100) ** 2,
        "vega": greeks.vega(years) / 100,
        "pv01": greeks.rho(years) / 10_000,
    }
    for measure, dollars in dollars_per_option.items():
        expected = dollars * CALL["quantity"] / level["EURUSD"]
        assert risk.positions[measure][CALL_ROW] == pytest.approx(expected, rel=1e-4), measure


@pytest.mark.parametrize("measure", ["pv01", "cs01"])
def test_a_zero_coupon_bond_moves_by_its_duration(risk, basis_point_value, measure):
    assert risk.positions[measure][ZERO_ROW] == pytest.approx(basis_point_value)


def test_a_position_without_an_underlying_has_no_delta(risk):
    assert risk.positions["delta"][ZERO_ROW] == 0


@pytest.mark.parametrize(("factor", "measure"), [("EUR_10Y", "pv01"), ("RISKY", "cs01")])
def test_a_sensitivity_falls_to_the_factor_behind_it(risk, basis_point_value, factor, measure):
    assert factor_sensitivity(risk, factor, measure) == pytest.approx(basis_point_value)


def test_a_value_in_dollars_is_exposed_to_the_exchange_rate(risk):
    expected = -risk.positions["value"][CALL_ROW] / 100
    assert factor_sensitivity(risk, "EURUSD", "delta") == pytest.approx(expected, rel=1e-6)
