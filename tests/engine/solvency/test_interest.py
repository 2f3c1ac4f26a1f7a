from datetime import date

import numpy as np
import pytest

from capital.engine.solvency.interest import rates_down, rates_up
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
