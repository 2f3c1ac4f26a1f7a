"""Splits a day's hypothetical P&L by risk class and by position."""

from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.partitions import partitions_of
from capital.engine.scenarios.history import History
from capital.engine.scenarios.risk_classes import MAIN_CLASSES, class_scenarios

MOST_POSITIONS = 25


def _split(holdings: Holdings) -> dict[str, Any]:
    book, count = holdings.book, len(holdings.positions)
    day = np.array([book.calendar.shift(holdings.day, 1)], "datetime64[D]")
    scenario = History.behind(book, holdings.factors, day).require_usable().scenarios()
    by_position = holdings.revaluation(np.arange(count), count).pnl(scenario)[:, 0]
    classes = dict(class_scenarios(scenario, book.factors, holdings.volatilities, split_equity=False))
    largest = np.argsort(-np.abs(by_position), stable=True)[:MOST_POSITIONS].tolist()
    return {
        "total": float(by_position.sum()),
        "classes": {name: float(holdings.by_portfolio.pnl(classes[name]).sum()) for name in MAIN_CLASSES},
        "positions": [
            {
                "portfolio": holdings.portfolios[holdings.portfolio_of_row[row]],
                "id": str(holdings.positions["id"][row]),
                "type": str(holdings.positions["type"][row]),
                "pnl": float(by_position[row]),
            }
            for row in largest
        ],
    }


def split_pnl(book: Book, day: date) -> dict[str, Any]:
    """Of the previous close's positions that AtRisk prices, with no time passing."""
    previous = book.calendar.shift(day, -1)
    splits = [_split(Holdings(piece, previous)) for piece in partitions_of(book, previous)]
    largest = sorted((each for split in splits for each in split["positions"]), key=lambda each: -abs(each["pnl"]))
    return {
        "total": sum(split["total"] for split in splits),
        "classes": {name: sum(split["classes"][name] for split in splits) for name in MAIN_CLASSES},
        "positions": sorted(largest[:MOST_POSITIONS], key=lambda each: each["pnl"]),
    }
