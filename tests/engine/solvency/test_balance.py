from tests.engine.solvency.insurers import assert_refused


def test_a_missing_item_is_refused():
    assert_refused("balance", "mcr_floor,500000\n", "", "mcr_floor is missing")


def test_a_percentage_is_refused():
    assert_refused("balance", "tax_rate,0.25", "tax_rate,25", "are decimals")
