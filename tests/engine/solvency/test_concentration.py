import math

import pytest

from tests.engine.solvency.insurers import bare, bond, cash, module, spot


def test_concentration_merges_names_and_leaves_cash_out_of_the_assets():
    positions = [spot("SHARE", 50, issuer="Acme", rating="A"), spot("SHARE", 50, issuer="ACME", rating="BBB")]
    positions += [spot("SHARE", 40, issuer="Other"), spot("OFFICE", 300), spot("OIL", 60), cash(9999)]
    positions.append(bond(500 * 1.03**10, issuer="State", sector="eea_sovereign"))
    expected = math.hypot(0.27 * (100 - 15), 0.73 * (40 - 15), 0.12 * (300 - 100))
    assert module(bare(*positions))["concentration"] == pytest.approx(expected)
