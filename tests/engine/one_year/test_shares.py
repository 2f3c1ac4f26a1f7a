import numpy as np
import pytest

from capital.engine.allocation.measures import Measure
from capital.engine.core.corrections import under_version
from capital.engine.one_year.shares import allocate_down_tree
from capital.engine.one_year.simulation import tree_of
from tests.engine.one_year.firms import performance_by_unit, result_of
from tests.year_books import settings_of, year_of

TREE = tree_of([("Hedged", "Long"), ("Hedged", "Short"), ("Plain", "Loans")])
ROW_OF = {"/".join(node.path): row for row, node in enumerate(TREE.nodes)}


def allocated(seed, count=2000, confidence=0.95, errors=False):
    market, credit = np.random.default_rng(seed).standard_normal((2, count))
    losses = np.array([10 * market, -9 * market, credit])
    return allocate_down_tree(TREE, losses, Measure("var", confidence, count), seed if errors else None)


def test_the_proportional_allocation_goes_level_by_level():
    shares = allocated(1).shares
    alone = shares["undiversified"]
    hedged, plain, long, short = (ROW_OF[name] for name in ("Hedged", "Plain", "Hedged/Long", "Hedged/Short"))
    to_hedged = alone[0] * alone[hedged] / (alone[hedged] + alone[plain])
    assert shares["proportional"][hedged] == pytest.approx(to_hedged)
    assert shares["proportional"][long] == pytest.approx(to_hedged * alone[long] / (alone[long] + alone[short]))


def test_the_first_engine_allocates_in_proportion_to_the_leaves():
    with under_version("1"):
        shares = allocated(1).shares["proportional"]
    assert shares[ROW_OF["Hedged"]] / shares[0] == pytest.approx(19 / 20, abs=0.01)


@pytest.mark.slow
def test_each_error_is_the_spread_between_simulations():
    simulations = [allocated(seed).shares for seed in range(100)]
    estimates = [allocated(seed, errors=True).errors for seed in range(6)]
    for name in ("undiversified", "diversified", "proportional", "marginal", "co_var", "co_tvar", "co_xtvar"):
        spread = np.std([shares[name] for shares in simulations], axis=0)
        estimate = np.mean([errors[name] for errors in estimates], axis=0)
        assert estimate == pytest.approx(spread, rel=0.35, abs=1e-9), name


def test_a_tail_of_two_years_gives_no_error():
    assert allocated(1, confidence=0.999, errors=True).error_of("co_var", 1) is None


def test_units_share_a_rank_unless_their_rarocs_differ_by_more_than_the_error():
    year = year_of(
        year_settings_csv=settings_of(scenarios=10_000, confidence=0.95, measure="tvar"),
        business_risks_csv="unit,distribution,deviation\nA,normal,10\nB,normal,10\nC,normal,10\nTiny,normal,0.01",
        performance_csv="unit,basis,revenue,costs\nA,planned,10,0\nB,planned,10.1,0\nC,planned,5,0\nTiny,planned,1,0",
    )
    lines = performance_by_unit(result_of(year))
    assert {unit: line["rank"] for unit, line in lines.items()} == {"": None, "A": 1, "B": 1, "C": 3, "Tiny": None}
