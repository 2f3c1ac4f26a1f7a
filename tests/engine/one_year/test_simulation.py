import pytest

from capital.engine.one_year.simulation import OWN_RISKS, Year
from tests.engine.one_year.firms import assert_refused
from tests.year_books import engine_year, settings_of, simulated, year_of


def year_of_three_blocks(seed=1):
    return engine_year(year_settings_csv=settings_of(scenarios=23_000, market_history=500, seed=seed))


@pytest.mark.slow
def test_no_split_of_the_blocks_changes_a_figure():
    apart = {block: year_of_three_blocks().simulate(block) for block in (2, 0, 1)}
    joined = year_of_three_blocks().join([apart[block] for block in range(3)])
    assert (joined.losses == simulated(year_of_three_blocks()).losses).all()


@pytest.mark.slow
def test_the_seed_changes_every_row_of_losses():
    differs = simulated(year_of_three_blocks(seed=2)).losses != simulated(year_of_three_blocks()).losses
    assert differs.any(axis=1).all()


@pytest.mark.slow
def test_the_order_of_rows_changes_no_figure():
    year = engine_year()
    backwards = Year(year.book, year.day, {name: rows[::-1] for name, rows in year.records.items()})
    assert (simulated(backwards).losses == simulated(year).losses).all()


def test_a_units_own_risks_get_a_leaf_beside_its_portfolios():
    leaves = simulated(engine_year()).leaves
    assert {("Markets", OWN_RISKS), ("Markets", "Equities", "Shares"), ("Treasury", "Rates")} <= set(leaves)


def test_the_entitys_own_risks_get_a_leaf():
    year = year_of(business_risks_csv="unit,distribution,deviation\n/,normal,1")
    assert simulated(year).leaves == [(OWN_RISKS,)]


def test_a_firm_with_no_risks_is_refused():
    assert_refused("nothing to simulate", business_risks_csv="unit,distribution,deviation\n")


def test_stop_losses_without_positions_are_refused():
    assert_refused("stop-losses, and no positions", stop_losses_csv="unit,amount\nA,5")
