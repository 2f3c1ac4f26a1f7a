from dataclasses import replace

import pytest

from capital.engine.pricing.registry import register, unregister
from capital.engine.pricing.types.bond import BOND
from capital.engine.solvency.spread import spread_factor
from tests.engine.solvency.insurers import RULES, bare, bond, module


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


def test_the_spread_charge_uses_the_modified_duration_at_the_bonds_own_yield():
    charge = module(bare(bond(1000, rating="BB", spread="RISKY")))["spread"]
    assert charge == pytest.approx(1000 / 1.08**10 * (0.225 + 0.025 * (10 / 1.08 - 5)))


def test_a_floating_note_has_the_spread_duration_of_a_par_bond():
    terms = {"maturity": "2022-12-28", "rating": "BBB", "frequency": 1}
    floating = {"type": "frn", "currency": "EUR", "quantity": 1000, "fixing": 3} | terms
    expected = 1000 * 0.025 * (1 - 1.03**-4) / 0.03
    charges = [module(bare(note))["spread"] for note in (floating, bond(1000, coupon=3, **terms))]
    assert charges == pytest.approx([expected] * 2, rel=0.003)


@pytest.fixture
def covered_bond_type():
    register(replace(BOND, name="covered_bond"))
    yield
    unregister("covered_bond")


def test_a_new_type_of_debt_gets_a_bonds_spread_charge(covered_bond_type):
    as_bond = bond(1000, rating="BB", spread="RISKY")
    charge = module(bare(as_bond | {"type": "covered_bond"}))["spread"]
    assert charge > 0
    assert charge == module(bare(as_bond))["spread"]
