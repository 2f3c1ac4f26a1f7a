"""Contributions to VaR and ES."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.books import DAY as LARGE_DAY
from benchmarks.books import Size, write_book
from capital.engine.book.parameters import Parameters
from capital.engine.core.dated import ALWAYS, Dated
from capital.engine.measures.contributions import Tail
from capital.engine.regimes.daily import measure_day
from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book, read_folder
from tests import books
from tests.books import DAY


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    size = Size(3000, years=3, shares=6, issuers=3, portfolios=7)
    return as_book(*read_book(read_folder(write_book(tmp_path_factory.mktemp("book") / "book", size))))


METHODS = [
    {},
    {"method": "age_weighted"},
    {"method": "normal"},
    {"method": "variance_covariance"},
    {"method": "monte_carlo", "scenarios": 500},
    {"scaling": "overlapping", "time_passes": "yes"},
]


@pytest.fixture(scope="module", params=METHODS, ids=str)
def risk(mixed, request):
    book = replace(mixed, parameters=Dated([(ALWAYS, Parameters(**request.param))]))
    return measure_day(book, LARGE_DAY, stressed=False, by_position=True)


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["var", "es"])
class TestContributionsAddUp:
    def test_from_the_positions_to_the_entity(self, risk, measure):
        entity = risk.details["nodes"][0]
        assert risk.positions.positions[measure].sum() == pytest.approx(entity[f"{measure}_10d"], rel=1e-9)

    def test_from_one_level_of_the_tree_to_the_entity(self, risk, measure):
        entity, *nodes = risk.details["nodes"]
        total = sum(node[f"{measure}_contribution"] for node in nodes if len(node["path"]) == 2)
        assert total == pytest.approx(entity[f"{measure}_10d"])

    def test_from_the_positions_to_their_portfolio(self, risk, measure):
        entity, *nodes = risk.details["nodes"]
        positions = risk.positions.positions
        for node in nodes:
            if node["kind"] == "portfolio":
                total = positions[measure][positions["portfolio"] == node["path"][-1]].sum()
                assert total == pytest.approx(node[f"{measure}_contribution"], abs=1e-9 * entity["var_10d"])


@pytest.mark.slow
def test_pricing_at_nodes_equals_pricing_every_date_in_a_violent_scenario(mixed):
    holdings = Holdings(mixed, LARGE_DAY)
    scenarios = holdings.window_history(Parameters(window=3)).scenarios()
    scenarios.moves[mixed.factors.kinds[scenarios.factors] == "zero_rate"] = [0.25, 0.05, -0.04]
    every_date = holdings.by_position().pnl(scenarios).sum(axis=0)
    error = holdings.by_portfolio.pnl(scenarios).sum(axis=0) - every_date
    assert np.abs(error).max() < 1e-12 * np.abs(holdings.positions["quantity"]).sum()


@pytest.mark.slow
def test_incremental_var_is_what_goes_when_the_portfolio_goes():
    nodes = measure_day(books.engine_book(), DAY).details["nodes"]
    without = "".join(row for row in books.POSITIONS.splitlines(keepends=True) if ",Rates," not in row)
    rest = measure_day(books.engine_book(positions_csv=without), DAY).figures.var_10d
    assert nodes[-1]["incremental_var"] == pytest.approx(nodes[0]["var_10d"] - rest)


def test_tied_scenarios_share_their_weight():
    parts = np.zeros((2, 100))
    parts[0, 3] = parts[1, 70] = -10
    tail = Tail.of(parts.sum(axis=0), 0.99, "inverted_cdf", 0.99)
    assert np.ravel(tail.contributions(parts[:, tail.scenarios])).tolist() == [5, 5, 5, 5]
