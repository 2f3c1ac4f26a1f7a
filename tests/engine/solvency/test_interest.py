import math
from datetime import date

import numpy as np
import pytest

from capital.engine.core.corrections import under_version
from capital.engine.solvency.interest import rates_down, rates_up
from tests import books
from tests.engine.solvency.insurers import (
    IN_TEN_YEARS,
    IN_TWO_YEARS,
    LEVELS,
    REVIEWED,
    RULES,
    bare,
    bond,
    findings_of,
    module,
    on_the_formula,
    result_of,
)


@pytest.mark.parametrize(
    ("rules", "years", "rate", "up", "down"),
    [
        (RULES, 0.5, 0.03, 0.051, 0.0075),
        (RULES, 10, 0.01, 0.02, 0.0069),
        (RULES, 2, -0.004, 0.006, -0.004),
        (RULES, 55, 0.05, 0.05 * 1.23, 0.05 * 0.755),
        (REVIEWED, 10, 0.02, 0.0365, 0.0059),
        (REVIEWED, 1, -0.005, 0.01335, -0.0125),
        (REVIEWED, 90, 0.03, 0.036, 0.024),
    ],
)
def test_interest_shocks(rules, years, rate, up, down):
    assert rates_up(np.array([rate]), np.array([years]), rules.interest) == pytest.approx([up])
    assert rates_down(np.array([rate]), np.array([years]), rules.interest) == pytest.approx([down])


def test_rates_move_assets_and_liabilities():
    market = module(bare(bond(1000, IN_TWO_YEARS), liabilities_csv=f"line,date,amount\nPensions,{IN_TEN_YEARS},900"))

    def worth(short, long):
        return 1000 / (1 + short) ** 2 - 900 / (1 + long) ** 10

    assert market["interest_down"] == pytest.approx(worth(0.03, 0.03) - worth(0.03 * 0.35, 0.03 * 0.69))
    assert market["interest_up"] == 0


def test_a_bond_alone_loses_when_rates_rise():
    market = module(bare(bond(1000)))
    assert market["interest"] == pytest.approx(1000 / 1.03**10 - 1000 / 1.0426**10)
    assert market["binds"] == "up"


def test_a_par_curve_is_shocked_on_its_zero_rates():
    rate = LEVELS["EUR_5Y"]
    expected = 1000 / (1 + rate) ** 10 - 1000 / (1 + 1.42 * rate) ** 10
    assert module(bare(bond(1000), kind="par_yield"))["interest_up"] == pytest.approx(expected)


def test_the_review_applies_from_its_day_with_a_finding():
    insurer = bare(bond(1000, "2037-01-29"), day=date(2027, 2, 1))
    assert module(insurer)["interest_up"] == pytest.approx(1000 / 1.03**10 - 1000 / (1.039 + 0.0105) ** 10)
    assert "unconfirmed_parameters" in findings_of(insurer)


def _with_own_curve(*positions, is_risk_free_quoted=True, **tables):
    """The risk-free rate is 3%, and the curve OWN is at 5%."""
    factors = "factor,kind,currency,tenor,unit,curve\nR,zero_rate,EUR,5Y,decimal,\nO,zero_rate,EUR,5Y,decimal,OWN\n"
    quotes = f"date,factor,value\n{books.DAY},O,{math.log(1.05)}\n"
    if is_risk_free_quoted:
        quotes += f"{books.DAY},R,{math.log(1.03)}\n"
    return on_the_formula(*positions, factors_csv=factors, market_csv=quotes, **tables)


def test_an_asset_on_its_own_curve_moves_by_the_risk_free_rates_change():
    insurer = _with_own_curve(bond(1000, discount="OWN"))
    assert module(insurer)["interest_up"] == pytest.approx(1000 / 1.05**10 - 1000 / (1.05 + 0.42 * 0.03) ** 10)
    assert insurer.factor_names == {"R", "O"}


def test_the_first_release_shocked_an_assets_own_yield():
    with under_version("1"):
        insurer = _with_own_curve(
            bond(1000, discount="OWN"), year_settings_csv="setting,value\nscr_basis,standard_formula"
        )
    assert module(insurer)["interest_up"] == pytest.approx(1000 / 1.05**10 - 1000 / (1 + 1.42 * 0.05) ** 10)


def test_a_curve_with_no_risk_free_one_beside_it_is_shocked_alone_with_a_warning():
    insurer = _with_own_curve(bond(1000, discount="OWN"), is_risk_free_quoted=False)
    assert module(insurer)["interest_up"] == pytest.approx(1000 / 1.05**10 - 1000 / (1 + 1.42 * 0.05) ** 10)
    assert "OWN" in findings_of(insurer)["no_risk_free_curve"]


def test_liabilities_keep_their_volatility_adjustment_in_the_shock():
    result = result_of(_with_own_curve(liabilities_csv=f"line,date,amount,curve\nPensions,{IN_TEN_YEARS},900,OWN"))
    value = 900 / 1.05**10
    assert result["balance_sheet"]["liabilities"] == pytest.approx(value)
    down = result["standard_formula"]["modules"]["market"]["interest_down"]
    assert down == pytest.approx(900 / (1.05 - 0.31 * 0.03) ** 10 - value)
    assert result["sensitivities"][-1]["own_funds"] == pytest.approx(value - 900 / 1.03**10)
