import math

import pytest

from tests.engine.solvency.insurers import (
    IN_TEN_YEARS,
    IN_TWO_YEARS,
    RULES,
    assert_refused,
    bare,
    bond,
    cash,
    module,
    spot,
)


def test_the_larger_interest_loss_picks_the_matrix():
    liabilities = f"line,date,amount\nPensions,{IN_TEN_YEARS},900"
    market = module(bare(bond(1000, IN_TWO_YEARS), spot("OFFICE", 100), liabilities_csv=liabilities))
    assert market["binds"] == "down"
    assert market["total"] == pytest.approx(RULES.correlations.market_down.aggregate(market))


def test_equity_types_take_their_shocks_and_the_symmetric_adjustment():
    shares = [spot("SHARE", 100, equity_type=name) for name in ("type1", "strategic", "infrastructure")]
    market = module(bare(*shares, spot("OIL", 100), spot("OFFICE", 200)))
    type1 = 41 + 22
    others = 30 + 0.77 * 2 + 51
    assert market["equity"] == pytest.approx(math.sqrt(type1**2 + 1.5 * type1 * others + others**2))


def test_property_falls_by_a_quarter():
    assert module(bare(spot("SHARE", 100), spot("OFFICE", 200)))["property"] == pytest.approx(50)


def test_each_currency_is_charged_its_worse_direction_and_a_peg_less():
    market = module(bare(cash(100, "USD"), cash(-40, "GBP"), cash(1000, "DKK"), cash(500)))
    assert market["currency"] == pytest.approx(25 + 10 + 3.9)


def test_an_unknown_equity_type_is_refused():
    assert_refused("positions", "type1", "type3", "position S1 of Shares: equity_type 'type3'")


@pytest.mark.parametrize(
    ("table", "right", "wrong", "cause"),
    [
        ("balance", "symmetric_adjustment,-0.0634\n", "", "needs the item symmetric_adjustment"),
        ("balance", "-0.0634", "-6.34", "from -0.1 to 0.1"),
    ],
)
def test_a_missing_or_impossible_symmetric_adjustment_is_refused(table, right, wrong, cause):
    assert_refused(table, right, wrong, cause)


def test_a_bond_without_a_curve_is_refused():
    assert_refused("positions", "5000000,EUR", "5000000,GBP", "no GBP curve")
