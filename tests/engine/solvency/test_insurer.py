import math

import pytest

from tests.engine.solvency.insurers import LINES, bare, bond, result_of, spot


def test_sensitivities_move_own_funds_and_the_ratio():
    insurer = bare(spot("SHARE", 400), bond(1000, spread="RISKY"), lines_csv=f"{LINES}\nM,other_motor,1000,0.7,0.1,0,")
    result = result_of(insurer)
    value = 1000 / 1.08**10
    changes = [value * math.expm1(-0.05), value * math.expm1(0.05), -100, value * math.expm1(-0.05)]
    assert [row["own_funds"] for row in result["sensitivities"]] == pytest.approx(changes)
    assert result["sensitivities"][2]["ratio"] == pytest.approx(900 / result["internal_model"]["scr"])
