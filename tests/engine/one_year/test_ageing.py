"""Each test holds positions for a year in a market whose volatilities are stated, so that the outcome is known."""

import math

import numpy as np
import pytest

from tests.engine.one_year.firms import RATE, SPOT, stated_year

IN_A_WEEK = "2019-01-04"
IN_HALF_A_YEAR = "2019-06-28"
IN_A_YEAR = "2019-12-28"
CALL = {"type": "call", "underlying": "ACME", "quantity": 1, "strike": SPOT, "volatility": "VOL"}
EUROS = {"currency": "EUR", "quantity": 1_000_000}


def outcome(*positions, moving=None, **changed):
    """Gives the positions' value today, and their losses in each year."""
    year = stated_year(*positions, moving=moving, **changed)
    return year.holdings.values.sum(), year.simulate(0)["market"].sum(axis=0)


def test_a_straddle_can_lose_its_whole_premium_and_no_more():
    call = CALL | {"maturity": IN_A_YEAR}
    premium, losses = outcome(call, call | {"type": "put"}, moving={"ACME": 0.2})
    assert 0.99 * premium < losses.max() <= premium


def test_without_ageing_an_option_keeps_its_time_value():
    _, losses = outcome(CALL | {"maturity": IN_A_YEAR}, ageing="no")
    assert not losses.any()


def test_an_option_that_outlives_the_year_is_worth_what_a_shorter_one_is_today():
    value, losses = outcome(CALL | {"maturity": "2020-06-28"})
    shorter, _ = outcome(CALL | {"maturity": "2019-06-29"})
    assert value - losses == pytest.approx(shorter)


def test_a_future_bears_the_moves_until_its_expiry_only():
    future = {"type": "future", "underlying": "ACME", "quantity": 1, "strike": SPOT, "maturity": IN_A_WEEK}
    _, losses = outcome(future, moving={"ACME": 0.2})
    assert losses.std() == pytest.approx(SPOT * 0.2 * math.sqrt(7 / 365), rel=0.05)


def test_many_expiries_share_stops_and_keep_their_risk():
    days = np.arange(5, 365, 9)
    future = {"type": "future", "underlying": "ACME", "quantity": 1, "strike": SPOT}
    futures = [future | {"maturity": np.datetime64("2018-12-28") + day} for day in days]
    _, losses = outcome(*futures, moving={"ACME": 0.02})
    assert losses.std() == pytest.approx(SPOT * 0.02 * math.sqrt(np.minimum.outer(days, days).sum() / 365), rel=0.06)


def test_an_fx_forward_stops_hedging_when_it_expires():
    forward = {"type": "fx_forward", "underlying": "EURUSD", "quantity": 1000, "strike": 1, "maturity": IN_A_WEEK}
    dollars = {"type": "cash", "currency": "USD", "quantity": 1000}
    _, losses = outcome(forward, dollars, moving={"fx": 0.1})
    assert losses.std() == pytest.approx(100 * math.sqrt(358 / 365), rel=0.05)


@pytest.mark.parametrize("amount", [1_000_000, -1_000_000], ids=["asset", "liability"])
def test_a_payment_within_the_year_becomes_cash_whatever_rates_and_spreads_do(amount):
    flow = EUROS | {"type": "cash_flow", "quantity": amount, "maturity": IN_HALF_A_YEAR, "spread": "CREDIT"}
    value, losses = outcome(flow, moving={"zero_rate": 0.01, "spread": 0.01})
    assert value - losses == pytest.approx(amount)


def test_a_bond_pays_its_coupon_and_pulls_to_par():
    bond = EUROS | {"type": "bond", "maturity": "2020-07-01", "coupon": 5, "frequency": 1}
    value, losses = outcome(bond)
    assert value - losses == pytest.approx(50_000 + 1_050_000 * math.exp(-RATE * 186 / 365))


def test_a_floating_coupon_is_set_at_the_rate_of_its_fixing_day():
    note = EUROS | {"type": "frn", "start": "2019-04-01", "maturity": "2019-10-01", "frequency": 2}
    value, losses = outcome(note, moving={"zero_rate": 0.01})
    accrual = 183 / 365
    assert value - losses.mean() == pytest.approx(1_000_000 * math.exp(RATE * accrual), abs=150)
    assert losses.std() == pytest.approx(1_000_000 * accrual * 0.01 * math.sqrt(94 / 365), rel=0.05)


def test_a_long_floating_note_earns_the_rate():
    note = EUROS | {"type": "frn", "start": "2019-01-02", "maturity": "2024-01-02", "frequency": 4}
    _, losses = outcome(note)
    assert -losses == pytest.approx(1_000_000 * RATE, rel=0.02)


def test_a_rate_future_is_settled_at_the_rate_of_its_last_day():
    future = EUROS | {"type": "rate_future", "maturity": IN_HALF_A_YEAR, "end": "2019-09-27", "strike": 97}
    _, losses = outcome(future, moving={"zero_rate": 0.01})
    assert abs(losses.mean()) < 80
    assert losses.std() == pytest.approx(1_000_000 * 91 / 365 * 0.01 * math.sqrt(182 / 365), rel=0.05)


@pytest.mark.parametrize(
    "terms",
    [{"type": "cap", "start": "2019-01-15"}, {"type": "payer_swaption", "end": "2024-10-15"}],
    ids=["cap", "swaption"],
)
def test_a_rate_option_that_ends_out_of_the_money_loses_its_premium(terms):
    option = EUROS | {"maturity": "2019-10-15", "strike": 3.2, "frequency": 4, "volatility": "NORMAL"}
    premium, losses = outcome(option | terms)
    assert premium > 100
    assert losses == pytest.approx(premium)


def test_protection_that_runs_out_has_cost_its_premiums():
    swap = EUROS | {"type": "cds", "start": "2018-12-28", "maturity": IN_HALF_A_YEAR, "coupon": 1, "spread": "CREDIT"}
    value, losses = outcome(swap, moving={"spread": 0.002})
    assert value - losses == pytest.approx(-10_000 * 182 / 360)


def test_under_constant_risk_each_period_ages_todays_positions():
    flow = EUROS | {"type": "cash_flow", "maturity": "2028-12-28"}
    value, losses = outcome(flow, market_assumption="constant_risk")
    assert -losses == pytest.approx(4 * value * math.expm1(RATE * 91 / 365))


def test_a_stop_loss_sees_the_decay_so_far():
    call = CALL | {"maturity": IN_A_YEAR}
    value, losses = outcome(call, stop_losses_csv="unit,amount\n/,0.01")
    after_a_quarter, _ = outcome(CALL | {"maturity": "2019-09-28"})
    assert value - losses == pytest.approx(after_a_quarter)
