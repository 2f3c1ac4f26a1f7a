import pytest

from capital.engine.core.errors import InputError
from tests.engine.solvency.insurers import bond, cash, findings_of, module, on_the_formula, result_of, spot

ASSETS = "id,kind,market_value,currency,duration,issuer,rating,equity_type\n"
HOLDINGS = "fund,id,kind,weight,duration,rating,equity_type\n"
FUND = ASSETS + "F,fund,200,,,,,"


def test_assets_by_market_value_are_charged_as_the_same_priced_positions():
    priced = on_the_formula(
        bond(1000, issuer="Acme", rating="A"),
        spot("SHARE", 100, issuer="Acme", rating="BBB", equity_type="type1"),
        spot("OFFICE", 300, issuer="Tower"),
        spot("OIL", 40),
        cash(50, "USD", issuer="Bank", rating="AA"),
    )
    listed = on_the_formula(
        assets_csv=f"""{ASSETS}B,bond,{1000 / 1.03**10},,{10 / 1.03},Acme,A,
S,equity,100,,,Acme,BBB,type1
P,property,300,,,Tower,,
O,commodity,40,,,,,
C,cash,50,USD,,Bank,AA,"""
    )
    assert module(listed) == pytest.approx(module(priced))
    assert module(listed, "default") == pytest.approx(module(priced, "default"))
    assert result_of(listed)["balance_sheet"] == pytest.approx(result_of(priced)["balance_sheet"])


def test_a_floating_rate_has_its_own_duration_for_spread_risk():
    market = module(
        on_the_formula(assets_csv="id,kind,market_value,duration,spread_duration,rating\nN,bond,100,0,4,BBB")
    )
    assert (market["interest"], market["spread"]) == pytest.approx((0, 10))


def test_a_bond_without_a_duration_is_refused():
    with pytest.raises(InputError, match="the bond B has no duration"):
        on_the_formula(assets_csv=ASSETS + "B,bond,100,,,,,")


def test_a_bond_without_its_risk_free_curve_is_refused():
    with pytest.raises(InputError, match="asset B needs the risk-free curve: there is no GBP curve"):
        on_the_formula(assets_csv=ASSETS + "B,bond,100,GBP,5,,,")


def test_market_values_of_another_day_are_a_warning():
    insurer = on_the_formula(assets_csv="id,kind,market_value,date\nP,property,1,2018-09-30")
    assert "2018-09-30" in findings_of(insurer)["assets_of_another_day"]


@pytest.mark.parametrize(
    ("positions", "assets"), [((), FUND), ((spot("SHARE", 200, equity_type="fund"),), None)], ids=["listed", "priced"]
)
def test_a_fund_that_is_not_looked_through_is_type_2_with_a_finding(positions, assets):
    insurer = on_the_formula(*positions, assets_csv=assets)
    assert module(insurer)["equity"] == pytest.approx(200 * 0.51)
    assert "fund_not_looked_through" in findings_of(insurer)


@pytest.mark.parametrize(
    ("positions", "assets", "fund"), [((), FUND, "f"), ((spot("SHARE", 200),), None, "SHARE")], ids=["listed", "priced"]
)
def test_a_fund_is_charged_as_its_holdings(positions, assets, fund):
    holdings = f"{HOLDINGS}{fund},S,equity,0.25,,,type1\n{fund},B,bond,0.75,4,BBB,"
    insurer = on_the_formula(*positions, assets_csv=assets, fund_holdings_csv=holdings)
    assert (module(insurer)["equity"], module(insurer)["spread"]) == pytest.approx((50 * 0.41, 150 * 0.1))
    assert result_of(insurer)["balance_sheet"]["assets"] == pytest.approx(200)
    assert not {"fund_not_looked_through", "no_equity_type"} & findings_of(insurer).keys()


def test_the_part_of_a_fund_that_its_holdings_leave_out_is_type_2():
    insurer = on_the_formula(assets_csv=FUND, fund_holdings_csv=HOLDINGS + "F,P,property,0.6,,,")
    assert (module(insurer)["property"], module(insurer)["equity"]) == pytest.approx((120 * 0.25, 80 * 0.51))
    assert "F > the rest" in findings_of(insurer)["fund_not_looked_through"]


def test_a_fund_of_funds_is_looked_through_by_market_values_and_with_its_borrowing():
    holdings = "fund,id,kind,market_value\nF,G,fund,7\nG,P,property,30\nG,Loan,cash,-10"
    assert module(on_the_formula(assets_csv=FUND, fund_holdings_csv=holdings))["property"] == pytest.approx(300 * 0.25)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("F,F,fund,1,,,", "holds itself"), ("F,S,equity,6,,,", "add up to 6"), ("F,S,equity,,,,", "every holding")],
)
def test_impossible_holdings_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        on_the_formula(assets_csv=FUND, fund_holdings_csv=HOLDINGS + rows)


def test_holdings_of_a_fund_that_is_not_held_are_a_warning():
    insurer = on_the_formula(assets_csv=FUND, fund_holdings_csv=HOLDINGS + "Other,P,property,1,,,")
    assert "Other" in findings_of(insurer)["fund_not_held"]
