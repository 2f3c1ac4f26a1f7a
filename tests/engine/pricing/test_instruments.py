"""Every position type against QuantLib, on a seeded book with every convention, at base and under scenarios."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.books import DAY, MIX, Size, write_book
from benchmarks.quantlib_book import QuantLibBook
from benchmarks.quantlib_market import QuantLibMarket
from capital.engine.book.parameters import Parameters
from capital.engine.pricing.registry import POSITION_TYPES
from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book, read_folder

pytestmark = pytest.mark.slow

# Per unit of nominal, or of an underlying that is worth about 100.
TOLERANCE = 1e-10


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    size = Size(1500, years=2, shares=6, issuers=3, portfolios=3)
    return write_book(tmp_path_factory.mktemp("book") / "book", size, dict.fromkeys(MIX, 1))


@pytest.fixture(scope="module")
def holdings(folder):
    return Holdings(as_book(*read_book(read_folder(folder))), DAY)


@pytest.fixture(scope="module")
def scenarios(holdings):
    """Six days' moves, each eight times its size."""
    days = holdings.window_history(Parameters(window=6)).scenarios()
    return replace(days, moves=8 * days.moves)


@pytest.fixture(scope="module")
def errors(folder, holdings, scenarios):
    """How far each position's unit value is from QuantLib's, at base and in each scenario."""
    by_position = holdings.by_position()
    ours = by_position.values[:, None] + np.insert(by_position.pnl(scenarios), 0, 0, axis=1)
    reference = QuantLibBook(folder, QuantLibMarket(holdings.book, DAY))
    levels = np.hstack([holdings.base.levels, holdings.base.shocked(scenarios).levels])
    rows_in_file = [int(name.removeprefix("T")) for name in holdings.positions["id"]]
    theirs = reference.values(levels)[rows_in_file]
    quantities = np.maximum(np.abs(holdings.positions["quantity"]), 1)
    return np.abs(ours - theirs) / quantities[:, None]


def test_netting_by_portfolio_changes_no_pnl(holdings, scenarios):
    netted = holdings.by_portfolio.pnl(scenarios).sum(axis=0)
    assert netted == pytest.approx(holdings.by_position().pnl(scenarios).sum(axis=0), rel=1e-9)


@pytest.mark.parametrize("name", POSITION_TYPES)
def test_values_agree_with_quantlib(holdings, errors, name):
    positions = holdings.positions
    rows = np.flatnonzero((positions["type"] == name) & (positions["exercise"] != "american"))
    assert len(rows) > 40
    worst = rows[errors[rows].max(axis=1).argmax()]
    assert errors[worst].max() < TOLERANCE, {column: positions[column][worst] for column in positions.columns}


def test_american_options_are_close_to_finite_differences(holdings, errors):
    is_american = holdings.positions["exercise"] == "american"
    assert is_american.sum() > 20
    # The options run for up to three years.
    assert errors[is_american].max() < 0.6
    assert errors[is_american].mean() < 0.05
