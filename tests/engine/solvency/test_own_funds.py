import pytest

from capital.engine.solvency.own_funds import McrVolumes, eligible_own_funds, minimum_capital
from tests.engine.solvency import published
from tests.engine.solvency.insurers import RULES
from tests.engine.solvency.published import ROUNDING, each_row


@each_row(published.S_28_01)
def test_published_mcr(row):
    volumes = {"income_protection": McrVolumes(provisions=row["income_protection"], written_premium=0)}
    result = minimum_capital(volumes, row, row["scr"], RULES)
    assert (result["linear"], result["mcr"]) == pytest.approx((row["linear"], row["mcr"]), abs=ROUNDING)


@each_row(published.S_23_01)
def test_published_own_funds(row):
    result = eligible_own_funds(row, row["scr"], row["mcr"])
    for name in ("scr", "mcr"):
        assert sum(result[f"eligible_{name}"]) == pytest.approx(row[f"eligible_{name}"], abs=ROUNDING)
        assert result[f"{name}_ratio"] == pytest.approx(row[f"{name}_ratio"], abs=0.005)


@pytest.mark.parametrize(("provisions", "scr", "mcr"), [(1000, 100, 25), (1500, 100, 31.5), (1000, 20, 10)])
def test_the_mcr_keeps_to_its_corridor_and_floor(provisions, scr, mcr):
    items = {"other_life_provisions": provisions, "mcr_floor": 10}
    assert minimum_capital({}, items, scr, RULES)["mcr"] == pytest.approx(mcr)


def test_restricted_tier_1_spills_into_tier_2_and_ancillary_funds_do_not_cover_the_mcr():
    funds = eligible_own_funds({"tier1": 80, "tier1_restricted": 24, "tier2_ancillary": 10, "tier3": 40}, 100, 40)
    assert (funds["eligible_scr"], funds["eligible_mcr"]) == ([80, 20, 14, 15], [80, 20, 4])
