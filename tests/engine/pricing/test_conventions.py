"""Par curves, proxies, fixings, American options, and terms that are refused."""

import re
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from scipy.special import ndtr

from benchmarks import american
from capital.engine.core.errors import InputError
from capital.engine.market.curves import ParCurve
from capital.engine.pricing.formulas.european import black_scholes
from capital.engine.pricing.formulas.normal import normal_cdf
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from tests import books
from tests.books import DAY, factors_with, positions_of

SWAP = {"type": "swap", "quantity": 1e6, "currency": "EUR", "maturity": "2023-03-15", "coupon": 1, "frequency": 4}
FIXINGS = factors_with({"factor": "EURIBOR", "kind": "fixing", "unit": "percent"})


def value(*positions, **files):
    return Holdings(books.engine_book(positions_csv=positions_of(*positions), **files), DAY).values[0]


@pytest.mark.parametrize("frequency", [1, 2])
@pytest.mark.parametrize("shift", [0, -0.03, 0.1])
def test_par_yields_bootstrap_as_in_quantlib(frequency, shift):
    months, yields = np.array([3, 12, 18, 60, 120, 360]), np.array([0.021, 0.024, 0.023, 0.027, 0.031, 0.03]) + shift
    today, basis = ql.Date(15, 1, 2019), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    helpers = [
        ql.FixedRateBondHelper(ql.QuoteHandle(ql.SimpleQuote(100)), 0, 100, schedule, [rate], basis, ql.Unadjusted)
        for tenor, rate in zip(months.tolist(), yields, strict=True)
        for schedule in [
            ql.MakeSchedule(
                today, today + ql.Period(tenor, ql.Months), ql.Period(12 // frequency, ql.Months), backwards=True
            )
        ]
    ]
    peer, times = ql.PiecewiseLinearZero(today, helpers, basis), np.linspace(0.1, 30, 50)
    curve = ParCurve("USD", "par_yield", "USD", months / 12, np.arange(6), frequency)
    ours = np.exp(curve.log_discount(times) @ curve.pillars(yields[:, None]))[:, 0]
    assert ours == pytest.approx([peer.discount(time) for time in times], abs=1e-10)


def test_a_bond_at_the_par_yield_is_worth_par_and_its_risk_is_that_yields():
    par = books.FACTORS.replace("zero_rate,EUR", "par_yield,EUR")
    coupon = books.market().loc[str(DAY), "EUR_1Y"]
    bond = {
        "type": "bond",
        "quantity": 100,
        "currency": "EUR",
        "maturity": "2019-12-28",
        "coupon": coupon,
        "frequency": 1,
    }
    vectors = measure_day(books.engine_book(factors_csv=par, positions_csv=positions_of(bond)), DAY).vectors
    move = books.market()["EUR_1Y"].diff().loc[str(DAY)]
    assert vectors["window_pnl"][0, -1] == pytest.approx(100 * (100 + coupon) / (100 + coupon + move) - 100)


@pytest.mark.parametrize("regime", american.REGIMES)
def test_american_values_lie_between_the_european_and_the_true_one(regime):
    for case in american.cases(regime, 60):
        sign, spot, rate, income, volatility, days = case
        years, ours = days / 365, american.ours(*case)
        european = black_scholes(
            sign, spot * np.exp(-income * years), 100 * np.exp(-rate * years), volatility * years**0.5
        )
        assert ours >= max(european, sign * (spot - 100)) - 1e-12
        assert -0.001 < american.quantlib(*case) - ours < 0.4
        if regime == "positive rates":
            assert ours == pytest.approx(american.quantlib(*case, engine="formula"), abs=1e-8)


def test_a_call_without_dividends_is_exercised_early_only_at_a_negative_rate():
    assert (
        american.ours(1, 130, -0.01, 0, 0.1, 700)
        > black_scholes(1, 130, 100 * np.exp(7 / 365), 0.1 * (700 / 365) ** 0.5) + 0.5
    )
    assert american.ours(1, 130, 0.01, 0, 0.1, 365) == pytest.approx(black_scholes(1, 130, 100 * np.exp(-0.01), 0.1))


def test_a_fixing_comes_from_its_history_or_from_the_position():
    history = {"factors_csv": FIXINGS, "market/fixings_csv": "date,EURIBOR\n2018-12-14,0.7\n2018-12-17,9\n"}
    assert value(SWAP | {"index": "EURIBOR"}, **history) == pytest.approx(value(SWAP | {"fixing": 0.7}))
    assert value(SWAP | {"fixing": 0.7}) - value(SWAP | {"fixing": 1.7}) == pytest.approx(
        1e6 * 0.01 * 90 / 360, rel=0.01
    )


def test_a_stated_fixing_does_not_outlive_its_period():
    with pytest.raises(InputError, match="position P0 of Rates: a rate of it was fixed in the past"):
        value(SWAP | {"fixing": 0.7, "date": "2018-12-03"})


def test_a_missing_fixing_is_named_and_a_corrected_one_changes_the_hash():
    def hashed(quotes):
        files = {"factors_csv": FIXINGS, "market/fixings_csv": f"date,EURIBOR\n{quotes}\n"}
        return measure_day(
            books.engine_book(positions_csv=positions_of(SWAP | {"index": "EURIBOR"}), **files), DAY
        ).figures.fingerprint

    assert hashed("2018-12-14,1") != hashed("2018-12-14,2")
    with pytest.raises(InputError, match="needs the fixing of EURIBOR for 2018-12-15"):
        hashed("2018-11-01,1")


def test_a_proxy_lends_its_moves_with_a_finding_and_not_its_level():
    def listed_late(market):
        market["NEW"] = (market["ACME"] * 3).where(market.index >= "2018-10-01")

    share = {"type": "spot", "quantity": 1, "date": "2018-06-01"}
    book = books.engine_book(
        factors_csv=factors_with({"factor": "NEW", "kind": "equity", "currency": "USD", "proxy": "ACME"}),
        market_csv=books.market(listed_late),
        positions_csv=positions_of(share | {"underlying": "NEW"}),
    )
    risk = measure_day(book, DAY)
    twin = measure_day(
        books.engine_book(positions_csv=positions_of(share | {"underlying": "ACME", "quantity": 3})), DAY
    )
    assert risk.figures.stressed_var_10d == pytest.approx(twin.figures.stressed_var_10d)
    assert any(
        f["code"] == "proxy" and "ACME for NEW before 2018-10-01" in f["message"] for f in risk.details["findings"]
    )
    with pytest.raises(InputError, match="NEW has no quote on or before"):
        measure_day(book, date(2018, 9, 28))


def test_a_schedule_of_cash_flows_equals_the_bond_it_spells_out():
    flow = {"type": "cash_flow", "currency": "EUR", "id": "LOAN"}
    schedule = [
        flow | {"maturity": f"{year}-06-30", "quantity": 5 + 100 * (year == 2021)} for year in (2019, 2020, 2021)
    ]
    assert value(*schedule) == pytest.approx(
        value(flow | {"type": "bond", "maturity": "2021-06-30", "quantity": 100, "coupon": 5, "frequency": 1})
    )


CALL = {
    "type": "call",
    "quantity": 1,
    "underlying": "ACME",
    "maturity": "2020-01-01",
    "strike": 100,
    "volatility": "VOL",
}
REFUSED = {
    "exercise 'bermudan' must be one of european, american": CALL | {"exercise": "bermudan"},
    "column exercise: 'american' is no term of this position's type": SWAP | {"fixing": 1, "exercise": "american"},
    "day_count 'act/364' must be one of": SWAP | {"fixing": 1, "day_count": "act/364"},
    "'USD' is not a rate curve in EUR": SWAP | {"fixing": 1, "projection": "USD"},
    "start '2024-01-01' must be before the maturity": SWAP | {"start": "2024-01-01"},
    "'ACME' is not a spread curve": SWAP | {"type": "cds", "spread": "ACME"},
    "recovery '0.4' must be in percent": SWAP | {"type": "cds", "spread": "ACME", "recovery": 0.4},
    "VOL is above 500 bp, so it is no normal volatility": SWAP
    | {"type": "cap", "coupon": None, "strike": 1, "volatility": "VOL", "fixing": 1},
    "dividend_yield 'plenty' is not a risk factor": CALL | {"dividend_yield": "plenty"},
    "there is no GBP curve": CALL | {"underlying": "GBPUSD", "strike": 1.3},
}


@pytest.mark.parametrize("message", REFUSED)
def test_terms_that_cannot_be_priced_as_meant_are_refused(message):
    with pytest.raises(InputError, match=re.escape(message)):
        value(REFUSED[message])


def test_a_surface_with_a_gap_is_refused():
    point = {"kind": "volatility", "unit": "percent", "surface": "S"}
    points = [
        point | {"factor": f"S{n}", "tenor": t, "moneyness": m}
        for n, (t, m) in enumerate([("1Y", 1), ("2Y", 1), ("1Y", 0.9)])
    ]
    with pytest.raises(InputError, match="The surface S has gaps"):
        value(CALL, factors_csv=factors_with(*points))


def test_the_tabled_normal_distribution_is_scipys():
    scores = np.append(np.random.default_rng(1).uniform(-37, 12, 100_000), [np.nan, np.inf, -np.inf, 1e300, -1e300])
    np.testing.assert_allclose(normal_cdf(scores), ndtr(scores), rtol=1e-9)
    np.testing.assert_allclose(normal_cdf(scores), ndtr(scores), rtol=0, atol=1e-15)
