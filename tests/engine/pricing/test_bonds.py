"""Bonds, and the par curves that they are priced on."""

import numpy as np
import pytest
import QuantLib as ql

from capital.engine.market.curves import ParCurve
from capital.engine.regimes.daily import measure_day
from tests import books
from tests.books import DAY, positions_of
from tests.engine.pricing.samples import value_of

BOND = {"type": "bond", "quantity": 100, "currency": "EUR", "maturity": "2019-12-28", "frequency": 1}


def quantlib_par_curve(months, yields, frequency):
    today = ql.Date(15, 1, 2019)
    ql.Settings.instance().evaluationDate = today
    basis = ql.Thirty360(ql.Thirty360.BondBasis)
    par = ql.QuoteHandle(ql.SimpleQuote(100))
    period = ql.Period(12 // frequency, ql.Months)
    bonds = []
    for tenor, coupon in zip(months.tolist(), yields, strict=True):
        schedule = ql.MakeSchedule(today, today + ql.Period(tenor, ql.Months), period, backwards=True)
        bonds.append(ql.FixedRateBondHelper(par, 0, 100, schedule, [coupon], basis, ql.Unadjusted))
    return ql.PiecewiseLinearZero(today, bonds, basis)


@pytest.mark.parametrize("frequency", [1, 2])
@pytest.mark.parametrize("shift", [0, -0.03, 0.1])
def test_par_yields_bootstrap_as_in_quantlib(frequency, shift):
    months = np.array([3, 12, 18, 60, 120, 360])
    yields = np.array([0.021, 0.024, 0.023, 0.027, 0.031, 0.03]) + shift
    times = np.linspace(0.1, 30, 50)
    reference = quantlib_par_curve(months, yields, frequency)
    curve = ParCurve("USD", "par_yield", "USD", months / 12, np.arange(6), frequency)
    ours = np.exp(curve.log_discount(times) @ curve.pillars(yields[:, None]))[:, 0]
    assert ours == pytest.approx([reference.discount(time) for time in times], abs=1e-10)


def test_a_bond_at_the_par_yield_is_worth_par_and_its_risk_is_that_yields():
    par_factors = books.FACTORS.replace("zero_rate,EUR", "par_yield,EUR")
    coupon = books.market().loc[str(DAY), "EUR_1Y"]
    book = books.engine_book(factors_csv=par_factors, positions_csv=positions_of(BOND | {"coupon": coupon}))
    last_pnl = measure_day(book, DAY).vectors["window_pnl"][0, -1]
    move = books.market()["EUR_1Y"].diff().loc[str(DAY)]
    assert last_pnl == pytest.approx(100 * (100 + coupon) / (100 + coupon + move) - 100)


def test_a_coupon_on_the_valuation_date_no_longer_counts():
    assert value_of(BOND | {"coupon": 5}) == pytest.approx(1.05 * value_of(BOND | {"coupon": 0}))


def test_a_schedule_of_cash_flows_equals_the_bond_it_spells_out():
    loan = {"type": "cash_flow", "currency": "EUR", "id": "LOAN"}
    payments = {"2019-06-30": 5, "2020-06-30": 5, "2021-06-30": 105}
    schedule = [loan | {"maturity": day, "quantity": amount} for day, amount in payments.items()]
    assert value_of(*schedule) == pytest.approx(value_of(BOND | {"maturity": "2021-06-30", "coupon": 5}))
