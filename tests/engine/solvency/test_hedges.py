from datetime import date, timedelta

import pytest

from capital.engine.core.corrections import under_version
from capital.engine.core.errors import InputError
from tests import books
from tests.engine.solvency.insurers import bond, cash, findings_of, future, module, on_the_formula, spot

HEDGES = "name,reason,position,underlying,rolling,offsets_others\n"
ON_THE_FORMULA = "setting,value\nscr_basis,standard_formula"
SHARES = spot("SHARE", 100, equity_type="type1")
SHORT_SALE = spot("OTHER", -100, equity_type="type1")
IN_A_FIFTH_OF_A_YEAR = (books.DAY + timedelta(73)).isoformat()


def sold_future(days, underlying="SHARE", quantity=100):
    return future(underlying, -quantity, days, equity_type="type1")


@pytest.mark.parametrize(("days", "charge"), [(73, 41 * 0.8), (365, 0), (800, 0)])
def test_a_hedge_counts_for_the_part_of_the_year_that_it_lasts(days, charge):
    insurer = on_the_formula(SHARES, sold_future(days))
    assert module(insurer)["equity"] == pytest.approx(charge)
    assert ("hedge_expires" in findings_of(insurer)) == (days < 365)


def test_a_rolling_programme_counts_in_full():
    insurer = on_the_formula(SHARES, sold_future(7), hedges_csv=HEDGES + "Overlay,Policy,,share,yes,")
    assert module(insurer)["equity"] == pytest.approx(0)
    assert "hedge_expires" not in findings_of(insurer)


def test_a_hedge_counts_in_full_against_what_ends_no_later():
    insurer = on_the_formula(SHARES, sold_future(73, quantity=150), sold_future(73, quantity=-50))
    assert module(insurer)["equity"] == pytest.approx(41 * 0.8)


def test_a_currency_forward_is_a_hedge_that_expires_too():
    forward = {"type": "fx_forward", "underlying": "EURUSD", "quantity": 100, "strike": 1}
    charges = []
    for rolling in ("Overlay,Policy,P1,,,yes", "Overlay,Policy,P1,,yes,"):
        hedged = on_the_formula(
            cash(100, "USD"), forward | {"maturity": IN_A_FIFTH_OF_A_YEAR}, hedges_csv=HEDGES + rolling
        )
        charges.append(module(hedged)["currency"])
    assert charges == pytest.approx([25 * 0.8, 0])


def test_a_rate_derivative_is_a_hedge_that_expires_too():
    terms = {"currency": "EUR", "coupon": 3, "frequency": 1, "float_frequency": 1, "fixing": 3}
    swap = {"type": "swap", "quantity": -1e3, "start": "2019-03-29", "maturity": "2019-09-30"} | terms
    alone = module(on_the_formula(bond(1000)))["interest_up"]
    hedged = module(on_the_formula(bond(1000), swap))["interest_up"]
    rolled = module(on_the_formula(bond(1000), swap, hedges_csv=HEDGES + "Swaps,Policy,P1,,yes,"))["interest_up"]
    days_left = (date(2019, 9, 30) - books.DAY).days
    assert rolled < alone
    assert alone - hedged == pytest.approx((alone - rolled) * days_left / 365)


def test_a_short_sale_offsets_only_its_own_underlying():
    insurer = on_the_formula(SHARES, SHORT_SALE, spot("OTHER", 30, equity_type="type1"))
    assert module(insurer)["equity"] == pytest.approx(41)
    assert "P1" in findings_of(insurer)["unrelated_short"]


def test_a_declared_hedge_offsets_other_underlyings():
    insurer = on_the_formula(SHARES, SHORT_SALE, hedges_csv=HEDGES + "Proxy,Study,P1,,,yes")
    assert module(insurer)["equity"] == pytest.approx(0)


def test_a_declared_hedge_that_is_not_rolled_still_expires():
    insurer = on_the_formula(SHARES, sold_future(73, "OTHER"), hedges_csv=HEDGES + "Proxy,Study,P1,,,yes")
    assert module(insurer)["equity"] == pytest.approx(41 * 0.8)


@pytest.mark.parametrize("hedge", [sold_future(7), SHORT_SALE])
def test_the_first_release_counted_every_gain(hedge):
    with under_version("1"):
        assert module(on_the_formula(SHARES, hedge, year_settings_csv=ON_THE_FORMULA))["equity"] == pytest.approx(0)


def test_a_declaration_that_matches_nothing_is_a_warning():
    assert (
        "Overlay"
        in findings_of(on_the_formula(SHARES, hedges_csv=HEDGES + "Overlay,Policy,P9,,yes,"))["hedge_not_held"]
    )


@pytest.mark.parametrize(
    ("row", "cause"), [("H,Why,,,yes,", "picks no positions"), ("H,Why,P0,,no,", "claims nothing")]
)
def test_an_empty_declaration_is_refused(row, cause):
    with pytest.raises(InputError, match=cause):
        on_the_formula(SHARES, hedges_csv=HEDGES + row)
