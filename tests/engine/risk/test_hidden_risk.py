import pytest

from capital.engine.risk import partitions
from capital.engine.risk.hidden_risk import is_overnight_rate
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.engine.risk.measured import findings_of

SWAP = {"type": "swap", "quantity": 1e6, "currency": "EUR", "maturity": "2023-06-30", "coupon": 1, "frequency": 1}
FX_TRADE = {"type": "spot", "quantity": 1e6, "underlying": "EURUSD"}
FUTURE = {"type": "future", "underlying": "OIL", "strike": 80}
NEAR = FUTURE | {"quantity": 1000, "maturity": "2019-03-20"}
FAR = FUTURE | {"quantity": -1000, "maturity": "2019-12-20"}
BOND = {"type": "bond", "currency": "EUR", "maturity": "2026-08-31", "coupon": 1.5, "frequency": 1}


def book_of(*positions, **files):
    return books.engine_book(positions_csv=books.positions_of(*positions), **files)


def warnings(*positions, **files):
    findings = findings_of(book_of(*positions, **files))
    return {code: finding.message for code, finding in findings.items() if finding.severity == "warning"}


@pytest.mark.parametrize("name", ["SOFR", "USDSOFR", "€STR", "eur_estr", "SONIA", "JPY-TONA", "Fed Funds", "CHF O/N"])
def test_overnight_rates_are_known_by_name(name):
    assert is_overnight_rate(name)


@pytest.mark.parametrize("name", ["EURIBOR6M", "Term SOFR", "SOFR_3M", "BOND", "DAYTONA", "WESTERN", "INVESTRATE", ""])
def test_other_rates_are_not_taken_for_overnight_ones(name):
    assert not is_overnight_rate(name)


@pytest.mark.parametrize("name", ["JPYTONA", "EUR-EuroSTR", "ESTRON", "USDOIS", "SONIO/N", "SOFR 3M compounded"])
def test_overnight_rates_are_known_by_vendors_names(name):
    assert is_overnight_rate(name)


def test_a_swap_that_is_projected_on_its_overnight_discount_curve_is_named():
    curve = {"factor": "ESTR_1Y", "kind": "zero_rate", "currency": "EUR", "tenor": "1Y", "unit": "percent"}
    factors = books.factors_with(curve | {"curve": "ESTR"})
    book = book_of(SWAP | {"discount": "ESTR", "fixing": -0.4}, factors_csv=factors)
    assert Holdings(book, books.DAY).suspects["overnight_index"] == ["position P0 of Rates (ESTR)"]


def test_a_swap_on_an_overnight_index_is_named():
    factors = books.factors_with({"factor": "ESTR", "kind": "fixing", "unit": "percent"})
    found = warnings(SWAP | {"index": "ESTR", "fixing": -0.4}, factors_csv=factors)
    assert "position P0 of Rates (ESTR)" in found["overnight_index"]


def test_a_spot_position_on_a_pair_keeps_its_value_and_lacks_its_second_leg():
    assert Holdings(book_of(FX_TRADE), books.DAY).values.sum() == pytest.approx(1e6)
    assert "position P0 of Rates (USD)" in warnings(FX_TRADE)["missing_currency_leg"]


def test_a_small_overdraft_is_no_second_leg():
    assert "missing_currency_leg" in warnings(FX_TRADE, {"type": "cash", "quantity": -50, "currency": "USD"})


def test_a_spread_of_options_between_delivery_dates_is_named():
    call = NEAR | {"type": "future_call", "volatility": "VOL"}
    assert (
        "on OIL (future_call at 80)"
        in warnings(call, call | {"quantity": -1000, "end": "2019-12-20"})["hedge_on_one_factor"]
    )


def test_an_fx_trade_with_both_legs_has_no_warning():
    assert warnings(FX_TRADE, {"type": "cash", "quantity": -1.1e6, "currency": "USD"}) == {}


@pytest.mark.parametrize(
    "hedge", [FAR, FAR | {"portfolio": "Shares"}, {"type": "spot", "underlying": "OIL", "quantity": -1000}]
)
def test_a_spread_between_delivery_dates_on_one_factor_is_named(hedge):
    assert "different delivery dates on OIL" in warnings(NEAR, hedge)["hedge_on_one_factor"]


@pytest.mark.parametrize(
    "other",
    [NEAR | {"quantity": -1000}, FAR | {"quantity": 1000}, FAR | {"quantity": -50}, FAR | {"quoted_as": "spot"}],
)
def test_futures_that_are_no_such_spread_have_no_warning(other):
    assert warnings(NEAR, other) == {}


@pytest.mark.parametrize(("terms", "factor"), [(BOND, "EUR"), ({"type": "spot", "underlying": "ACME"}, "ACME")])
def test_two_issuers_that_cancel_on_one_factor_are_named(terms, factor):
    found = warnings(terms | {"quantity": 1e6, "issuer": "Italy"}, terms | {"quantity": -1e6, "issuer": "Germany"})
    assert f"different issuers on {factor}" in found["hedge_on_one_factor"]


def test_a_position_on_a_rate_that_never_moves_has_a_value_without_risk():
    def peg(table):
        table["GBPUSD"] = 1.3
        table["EURUSD"] = 1.1

    balances = [{"type": "cash", "quantity": 1e6, "currency": currency} for currency in ("GBP", "EUR")]
    share = {"type": "spot", "quantity": 10, "underlying": "ACME"}
    found = warnings(*balances, share, market_csv=books.market(peg))
    assert "window: position P0 of Rates. " in found["value_without_risk"]


def test_a_partitioned_book_has_the_same_warning(monkeypatch):
    monkeypatch.setattr(partitions, "MOST_POSITIONS", 1)
    book = book_of(NEAR, FX_TRADE)
    assert partitions.PartitionedHoldings(book, books.DAY).findings() == Holdings(book, books.DAY).findings() != []
