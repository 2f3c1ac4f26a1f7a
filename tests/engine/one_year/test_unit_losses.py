import pytest

from capital.engine.core.corrections import under_version
from tests.engine.one_year.firms import SPOT, result_of, stated_year

SHARE = {"type": "spot", "underlying": "ACME", "quantity": 1}
# It is priced at a volatility of 20%, so at 40% it is expected to gain.
CHEAP_CALL = SHARE | {"type": "call", "strike": SPOT, "volatility": "VOL", "maturity": "2019-12-20"}


@pytest.mark.parametrize("volatility", [0.3, 0.9])
def test_a_share_with_fat_tails_keeps_its_mean_and_needs_less_than_its_value(volatility):
    year = stated_year(SHARE, moving={"ACME": volatility}, market_df=3, scenarios=20_000)
    total = result_of(year)["total"]
    assert abs(total["mean"]) < 0.03 * SPOT
    assert 0.7 * SPOT < total["capital"] <= SPOT


def test_the_first_engine_lets_the_mean_run_away():
    with under_version("1"):
        year = stated_year(SHARE, moving={"ACME": 0.9}, market_df=3, scenarios=20_000)
        assert result_of(year)["total"]["capital"] > 2 * SPOT


def test_an_expected_gain_does_not_lift_capital_above_the_premium():
    year = stated_year(CHEAP_CALL, moving={"ACME": 0.4})
    result = result_of(year)
    assert result["total"]["mean"] < -5
    assert result["total"]["capital"] == pytest.approx(year.holdings.values[0])
    assert result["risks"][0]["undiversified"] == pytest.approx(year.holdings.values[0])


def test_a_trade_and_its_hedge_in_another_portfolio_still_need_nothing():
    year = stated_year(CHEAP_CALL, CHEAP_CALL | {"quantity": -1, "portfolio": "Options"}, moving={"ACME": 0.4})
    assert result_of(year)["total"]["capital"] == pytest.approx(0, abs=1e-9)


def test_carry_is_not_added_to_the_revenue_that_holds_it():
    bond = {"type": "cash_flow", "currency": "EUR", "quantity": 1000, "maturity": "2028-12-28"}
    plan = "unit,basis,revenue,costs\nRates,planned,22,0"
    result = result_of(stated_year(bond, moving={"zero_rate": 0.01}, performance_csv=plan))
    assert result["total"]["mean"] < -20
    assert result["performance"][0]["expected_loss"] == 0
