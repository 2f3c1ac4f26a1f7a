"""Terms that are outside their plausible ranges, and real extremes that are not."""

import pytest

from capital.engine.risk.doubtful_terms import doubtful_terms
from tests import books
from tests.books import DAY

FACTORS = """\
factor,kind,currency,tenor,unit,shock,curve,implied
SHARE,equity,EUR,,,,,DECIMAL_VOL
OIL,commodity,EUR,,,absolute,,
EURTRY,fx,,,,,,
EUR_1Y,zero_rate,EUR,1Y,percent,,,
TRY_1Y,zero_rate,TRY,1Y,percent,,,
VIX,volatility,,,percent,,,
DECIMAL_VOL,volatility,,,percent,,,
RATE_VOL,volatility,,,bp,,,
NAME_1Y,spread,,1Y,bp,,NAME,
NAME_5Y,spread,,5Y,bp,,NAME,
"""
LEVELS = {
    "SHARE": 100,
    "OIL": -37,
    "EURTRY": 35,
    "EUR_1Y": 3,
    "TRY_1Y": 48,
    "VIX": 80,
    "DECIMAL_VOL": 0.2,
    "RATE_VOL": 70,
    "NAME_1Y": 900,
    "NAME_5Y": 600,
}
BOND = {"type": "bond", "currency": "EUR", "maturity": "2023-12-28", "coupon": 4, "frequency": 1, "quantity": 1e6}
NOTE = BOND | {"type": "frn", "coupon": None, "margin": 150, "fixing": 3}
CDS = BOND | {"type": "cds", "coupon": 1, "spread": "NAME"}
CAP = NOTE | {"type": "cap", "margin": None, "strike": 4, "volatility": "RATE_VOL"}
FORWARD = {"type": "fx_forward", "underlying": "EURTRY", "maturity": "2019-12-27", "strike": 50, "quantity": 1e6}
CALL = FORWARD | {"type": "call", "underlying": "SHARE", "strike": 110, "volatility": "VIX"}


def findings(position, factors_used=(), others=(), **levels):
    quotes = "".join(f"{DAY},{name},{level}\n" for name, level in (LEVELS | levels).items())
    book = books.engine_book(
        factors_csv=FACTORS,
        market_csv=f"date,factor,value\n{quotes}",
        positions_csv=books.positions_of(position, *others),
        history_csv=None,
    )
    return doubtful_terms(book, DAY, factors_used)


@pytest.mark.parametrize(
    "position",
    [
        pytest.param(BOND | {"coupon": 0}, id="a zero coupon"),
        pytest.param(BOND | {"coupon": 0.125}, id="a low coupon"),
        pytest.param(BOND | {"currency": "TRY", "coupon": 45}, id="a Turkish coupon"),
        pytest.param(NOTE, id="a note"),
        pytest.param(CDS, id="an inverted credit curve"),
        pytest.param(CAP, id="a cap"),
        pytest.param(FORWARD, id="a forward far from spot"),
        pytest.param(CALL, id="VIX at 80"),
        pytest.param(FORWARD | {"type": "future", "underlying": "OIL"}, id="negative oil"),
    ],
)
def test_a_real_extreme_has_no_warning(position):
    assert findings(position) == []


@pytest.mark.parametrize(
    ("position", "range_name"),
    [
        (BOND | {"coupon": 0.04}, "coupon"),
        (BOND | {"coupon": 400}, "coupon"),
        (BOND | {"currency": "TRY", "coupon": 0.45}, "coupon_at_high_rates"),
        (CDS | {"coupon": 100}, "cds_coupon"),
        (CDS | {"coupon": 0.05}, "cds_coupon"),
        (NOTE | {"margin": 1.5}, "note_margin"),
        (NOTE | {"fixing": 0.03}, "fixing"),
        (CAP | {"strike": 0.04}, "coupon"),
        (CALL | {"strike": 11_000}, "strike"),
        (CALL | {"dividend_yield": 0.02}, "dividend_yield"),
        (FORWARD | {"strike": 0.02}, "fx_strike"),
    ],
)
def test_a_term_in_another_unit_is_named_with_its_position(position, range_name):
    (finding,) = findings(position)
    assert (finding.code, finding.subject) == ("implausible_term", f"{range_name}: P0 of Rates")


@pytest.mark.parametrize(
    "position",
    [
        pytest.param(CALL | {"volatility": "DECIMAL_VOL"}, id="decimals declared as percent"),
        pytest.param(CALL | {"volatility": "RATE_VOL"}, id="a rate's on a share"),
        pytest.param(CALL | {"underlying": "EURTRY", "volatility": "RATE_VOL"}, id="a rate's on a pair"),
        pytest.param(CAP | {"volatility": "VIX"}, id="a share's on a rate"),
    ],
)
def test_a_volatility_is_judged_by_the_option_that_uses_it(position):
    (finding,) = findings(position)
    assert (finding.code, finding.subject) == ("implausible_volatility", position["volatility"])


LOW_COUPONS = [BOND | {"coupon": 0.25}] * 10


def test_a_small_coupon_is_suspect_among_high_ones_and_not_among_many_low_ones():
    assert len(findings(BOND | {"coupon": 0.04}, others=[BOND] * 10)) == 1
    assert findings(BOND | {"coupon": 0.04}, others=LOW_COUPONS) == []


def test_a_portfolio_of_nothing_but_small_coupons_is_suspect_whatever_the_others_hold():
    assert len(findings(BOND | {"coupon": 0.04, "portfolio": "Shares"}, others=LOW_COUPONS)) == 1


def test_an_implied_volatility_is_judged_where_it_is_used():
    share = {"type": "spot", "underlying": "SHARE", "quantity": 1}
    assert findings(share, {"SHARE"}) == []
    assert [finding.subject for finding in findings(share, {"SHARE", "DECIMAL_VOL"})] == ["DECIMAL_VOL"]


def test_spreads_that_fall_too_fast_imply_a_negative_hazard_rate():
    # Five years of 100 bp pay for less protection than the first year alone needs at 900 bp.
    (finding,) = findings(CDS, NAME_5Y=100)
    assert finding.code == "negative_hazard"
    assert "NAME (up to 5Y)" in finding.message


@pytest.mark.parametrize(("rate", "is_doubtful"), [(8, True), (3, False)])
def test_a_coupon_of_a_tenth_is_a_decimal_where_rates_are_raised(rate, is_doubtful):
    assert bool(findings(BOND | {"coupon": 0.125}, EUR_1Y=rate)) == is_doubtful
