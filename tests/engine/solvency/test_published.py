"""Published figures and worked checks, through the pure functions."""

from datetime import date

import numpy as np
import pytest

from capital.engine.core.errors import InputError
from capital.engine.solvency import formula
from capital.engine.solvency.default import Counterparty, default_charges, loss_variances
from capital.engine.solvency.market import shocked_rates, spread_factor
from capital.engine.solvency.own_funds import eligible_own_funds, minimum_capital
from capital.engine.solvency.reserves import chain_ladder
from capital.engine.solvency.rules import aggregate, quality_step, solvency_rules_on
from tests.books import frame
from tests.engine.solvency import published

RULES, REVIEWED = solvency_rules_on(date(2027, 1, 29)), solvency_rules_on(date(2027, 1, 30))
# Reports round each figure to their unit.
ROUNDING = 1.5


def each_row(table):
    rows = [row.dropna().to_dict() for _, row in frame(table.encode()).iterrows()]
    return pytest.mark.parametrize("row", rows, ids=lambda row: next(iter(row.values())))


@each_row(published.S_25_01)
def test_published_bscr_and_scr(row):
    result = formula.solvency_capital(row, RULES)
    for name in {"diversification", "bscr", "scr"} & row.keys():
        assert result[name] == pytest.approx(row[name], abs=ROUNDING)


@each_row(published.SUB_MODULES)
def test_published_sub_modules(row):
    charges = dict(zip(RULES["correlations"][row["matrix"]]["risks"], map(float, row["charges"].split()), strict=True))
    assert aggregate(charges, RULES, row["matrix"]) == pytest.approx(row["total"], abs=ROUNDING)


@each_row(published.S_28_01)
def test_published_mcr(row):
    result = minimum_capital({"income_protection": (row["income_protection"], 0)}, row, row["scr"], RULES)
    assert (result["linear"], result["mcr"]) == pytest.approx((row["linear"], row["mcr"]), abs=ROUNDING)


@each_row(published.S_23_01)
def test_published_own_funds(row):
    result = eligible_own_funds(row, row["scr"], row["mcr"])
    for name in ("scr", "mcr"):
        assert sum(result[f"eligible_{name}"]) == pytest.approx(row[f"eligible_{name}"], abs=ROUNDING)
        assert result[f"{name}_ratio"] == pytest.approx(row[f"{name}_ratio"], abs=0.005)


@pytest.mark.parametrize(("benefits", "absorbed"), [(503_281, -123_984), (100_000, -100_000)])
def test_provisions_absorb_as_banco_bpm_vita_filed_and_no_more_than_the_benefits(benefits, absorbed):
    assert formula.provisions_absorb(437_752, {"net_bscr": 313_768, "discretionary_benefits": benefits}) == absorbed


@pytest.mark.parametrize("name", ["MERZ_WUTHRICH", "TAYLOR_ASHE", "RAA"])
def test_chain_ladder_mack_and_merz_wuthrich_by_origin(name):
    result = chain_ladder(frame(getattr(published, name).encode()).to_numpy(float)[:, 1:])
    for column, expected in frame(published.RESERVES.encode()).set_index("triangle").loc[name].items():
        assert getattr(result, column) == pytest.approx(expected.to_numpy(), abs=1e-3)


def test_the_worked_default_charge():
    names = [Counterparty("", RULES["default"]["by_step"][step], lgd) for step, lgd in ((2, 100), (3, 50), (4, 20))]
    assert loss_variances(names) == pytest.approx((14.250726, 9.453075))
    charges = default_charges(names, 10, 100)
    assert (charges["type1"], charges["type2"]) == pytest.approx((14.605965, 24))
    assert charges["total"] == pytest.approx((14.605965**2 + 1.5 * 14.605965 * 24 + 24**2) ** 0.5)


@pytest.mark.parametrize(("pd", "charge"), [(0, 0), (0.0024, 14.679291), (0.012, 54.442630), (0.042, 100)])
def test_one_counterparty_is_charged_three_deviations_or_five_or_all(pd, charge):
    assert default_charges([Counterparty("", pd, 100)], 0, 0)["type1"] == pytest.approx(charge)


@pytest.mark.parametrize(("provisions", "scr", "mcr"), [(1000, 100, 25), (1500, 100, 31.5), (1000, 20, 10)])
def test_the_mcr_keeps_to_its_corridor_and_floor(provisions, scr, mcr):
    items = {"other_life_provisions": provisions, "mcr_floor": 10}
    assert minimum_capital({}, items, scr, RULES)["mcr"] == pytest.approx(mcr)


def test_restricted_tier_1_spills_into_tier_2_and_ancillary_funds_do_not_cover_the_mcr():
    funds = eligible_own_funds({"tier1": 80, "tier1_restricted": 24, "tier2_ancillary": 10, "tier3": 40}, 100, 40)
    assert (funds["eligible_scr"], funds["eligible_mcr"]) == ([80, 20, 14, 15], [80, 20, 4])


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
    shocked = shocked_rates(np.array([rate]), np.array([years]), rules["interest"])
    assert np.ravel(shocked) == pytest.approx([up, down])


@pytest.mark.parametrize(
    ("sector", "step", "duration", "factor"),
    [
        ("corporate", 2, 0.2, 0.014),
        ("corporate", 1, 10, 0.085),
        ("corporate", 4, 22, 0.476),
        ("corporate", 6, 99, 1),
        ("corporate", None, 12, 0.259),
        ("covered", 0, 7, 0.045),
        ("covered", 2, 7, 0.084),
        ("non_eea_sovereign", 2, 12, 0.094),
        ("non_eea_sovereign", None, 2, 0.06),
        ("eea_sovereign", 5, 10, 0),
    ],
)
def test_spread_factors(sector, step, duration, factor):
    assert spread_factor(RULES, sector, step, duration) == pytest.approx(factor)


def test_ratings_become_steps():
    ratings = ("AAA", "Aa3", "A+", "Baa1", "BB-", "B2", "CCC", "3", "NR", None)
    assert [quality_step(rating) for rating in ratings] == [0, 1, 2, 3, 4, 5, 6, 3, None, None]


def test_the_review_lowers_one_market_correlation_and_marks_what_is_unconfirmed():
    charges = {"interest": 3, "spread": 4}
    assert [aggregate(charges, each, "market_down") ** 2 for each in (RULES, REVIEWED)] == pytest.approx([37, 31])
    assert REVIEWED["unconfirmed"] and not RULES["unconfirmed"]


@pytest.mark.parametrize("rules", [RULES, REVIEWED], ids=["current", "reviewed"])
def test_every_matrix_is_symmetric_and_positive_definite(rules):
    for table in rules["correlations"].values():
        matrix = np.array(table["matrix"])
        assert (matrix == matrix.T).all() and matrix.trace() == len(table["risks"])
        assert np.linalg.eigvalsh(matrix)[0] > 0


@pytest.mark.parametrize(
    ("charges", "cause"),
    [({"life": -1}, "life is -1"), ({"lac_dt": 5}, "zero or negative"), ({"life": 1, "lac_tp": -2}, "absorb more")],
)
def test_a_charge_with_the_wrong_sign_or_size_is_refused(charges, cause):
    with pytest.raises(InputError, match=cause):
        formula.solvency_capital(charges, RULES)
