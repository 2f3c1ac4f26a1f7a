import numpy as np
import pytest

from tests.engine.solvency.insurers import bond, cash, future, on_the_formula, result_of, spot


@pytest.fixture(scope="module")
def result():
    shares = spot("SHARE", 100, equity_type="type1")
    hedge = future("SHARE", -100, 73, equity_type="type1")
    return result_of(on_the_formula(shares, hedge, bond(1000, rating="A"), spot("OFFICE", 80), cash(40, "USD")))


def parts_of(result, name):
    return next(parts for parts in result["audit_trail"]["shocks"] if parts["name"] == name)


@pytest.mark.parametrize(
    ("shock", "charge"),
    [
        ("Rates up", "interest"),
        ("Equity", "equity"),
        ("Property", "property"),
        ("Spread", "spread"),
        ("USD down", "currency"),
    ],
)
def test_the_parts_add_up_to_the_charge(result, shock, charge):
    parts = parts_of(result, shock)
    expected = result["standard_formula"]["modules"]["market"][charge]
    assert expected > 0
    assert np.dot(parts["losses"], parts["shares"]) == pytest.approx(expected)


def test_a_part_names_its_position_its_shock_and_the_share_that_counts(result):
    parts = parts_of(result, "Equity")
    assert [result["audit_trail"]["items"]["names"][row][-2:] for row in parts["rows"]] == ["P0", "P1"]
    assert parts["sizes"] == pytest.approx([0.41, 0.41])
    assert parts["shares"] == pytest.approx([1, 0.2])


def test_a_bonds_part_has_the_change_of_the_rate_at_its_maturity(result):
    assert parts_of(result, "Rates up")["sizes"] == pytest.approx([0.42 * 0.03])
