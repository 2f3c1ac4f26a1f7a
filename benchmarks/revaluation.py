"""Revaluations a second against QuantLib, in one process and on one core.

python -m benchmarks.revaluation
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.books import DAY, Size, write_book
from benchmarks.harness import best_time, report
from benchmarks.quantlib_book import QuantLibBook
from benchmarks.quantlib_market import QuantLibMarket
from capital.engine.book.parameters import Parameters
from capital.engine.risk.holdings import Holdings
from capital.readers.book import as_book, read_book, read_folder

POSITIONS = 5000
SCENARIOS = 1000
# QuantLib's time is linear in the scenarios, so a few of them give its rate.
PEER_SCENARIOS = 12
CASES = {"options": ({"call": 1, "put": 1}, 100), "bonds": ({"bond": 1}, 250), "swaps": ({"swap": 1}, 500)}


def compare(name: str, folder: Path, target: float) -> None:
    book = as_book(*read_book(read_folder(folder)))
    holdings = Holdings(book, DAY)
    scenarios = holdings.window_history(Parameters(window=SCENARIOS)).scenarios()
    ours = POSITIONS * SCENARIOS / best_time(lambda: holdings.by_portfolio.pnl(scenarios), 7)
    with_set_up = POSITIONS * SCENARIOS / best_time(lambda: Holdings(book, DAY).by_portfolio.pnl(scenarios), 5)

    peer = QuantLibBook(folder, QuantLibMarket(book, DAY))
    base = holdings.by_portfolio.base
    few = scenarios.take(slice(PEER_SCENARIOS))
    levels = base.shocked(few).levels
    expected = (peer.values(levels) - peer.values(base.levels)).sum(axis=0)
    np.testing.assert_allclose(holdings.by_portfolio.pnl(few).sum(axis=0), expected, rtol=1e-8)
    theirs = POSITIONS * PEER_SCENARIOS / best_time(lambda: peer.values(levels), 3)

    report(f"{name}: QuantLib", theirs / 1e6, "million/s")
    report(f"{name}: AtRisk, with building schedules and netting", with_set_up / 1e6, "million/s")
    report(f"{name}: ratio", with_set_up / theirs, "times", above=target)
    report(f"{name}: ratio for further scenarios", ours / theirs, "times")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name, (mix, target) in CASES.items():
            compare(name, write_book(Path(scratch) / name, Size(POSITIONS, years=5), mix, plain=True), target)


if __name__ == "__main__":
    main()
