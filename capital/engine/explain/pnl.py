"""Splits a day's hypothetical P&L by risk class and by position."""

from typing import Any

import numpy as np

from capital.engine.holdings import Holdings
from capital.engine.scenarios.history import History
from capital.engine.scenarios.risk_classes import MAIN_CLASSES, class_scenarios

MOST_POSITIONS = 25


def split_next_day(holdings: Holdings) -> dict[str, Any]:
    """Of the positions that AtRisk prices, with no time passing. `holdings` are those of the close before."""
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
            for row in sorted(largest, key=by_position.__getitem__)
        ],
    }
