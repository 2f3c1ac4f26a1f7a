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

# Per unit of nominal, or of an underlying that is worth about 100.
TOLERANCE = 1e-10


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """For each position: its type, and our unit values and QuantLib's, at base and in six magnified scenarios."""
    size = Size(1500, years=2, shares=6, issuers=3, portfolios=3)
    folder = write_book(tmp_path_factory.mktemp("book") / "book", size, dict.fromkeys(MIX, 1))
    book = as_book(*read_book(read_folder(folder)))
    holdings = Holdings(book, DAY)
    scenarios = holdings.window_history(Parameters(window=6)).scenarios()
    scenarios = replace(scenarios, moves=8 * scenarios.moves)
    ours = holdings.revaluation(np.arange(size.positions), size.positions)
    values = ours.values[:, None] + np.insert(ours.pnl(scenarios), 0, 0, axis=1)

    peer = QuantLibBook(folder, QuantLibMarket(book, DAY))
    rows = [int(name[1:]) for name in holdings.positions["id"]]
    theirs = peer.values(np.hstack([ours.base.levels, ours.base.shocked(scenarios).levels]))[rows]
    by_portfolio = holdings.by_portfolio.pnl(scenarios).sum(axis=0)
    assert by_portfolio == pytest.approx((values[:, 1:] - values[:, :1]).sum(axis=0), rel=1e-9)
    quantities = np.maximum(np.abs(holdings.positions["quantity"]), 1)[:, None]
    return holdings.positions, values / quantities, theirs / quantities


@pytest.mark.parametrize("name", POSITION_TYPES)
def test_values_agree_with_quantlib(compared, name):
    positions, ours, theirs = compared
    chosen = (positions["type"] == name) & (positions["exercise"] != "american")
    errors = np.abs(ours - theirs).max(axis=1) * chosen
    assert chosen.sum() > 40
    assert errors.max() < TOLERANCE, {column: positions[column][errors.argmax()] for column in positions.columns}


def test_american_options_are_close_to_finite_differences(compared):
    positions, ours, theirs = compared
    chosen = positions["exercise"] == "american"
    assert chosen.sum() > 20
    # Up to three years, in scenarios eight times the size of a day's.
    assert np.abs(ours - theirs)[chosen].max() < 0.6 and np.abs(ours - theirs)[chosen].mean() < 0.05
