"""Splits a day's hypothetical P&L by risk class and by position."""

from datetime import date
from typing import TypedDict

import numpy as np

from capital.engine.book.book import Book
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.partitions import partitions_of
from capital.engine.scenarios.risk_classes import MAIN_CLASSES, class_scenarios

MOST_POSITIONS_LISTED = 25


class PositionPnl(TypedDict):
    """One position's hypothetical P&L."""

    portfolio: str
    id: str
    type: str
    pnl: float


class PnlSplit(TypedDict):
    """A day's hypothetical P&L in total, by risk class, and for the positions that moved most."""

    total: float
    classes: dict[str, float]
    positions: list[PositionPnl]


def split_pnl(book: Book, day: date) -> PnlSplit:
    """The day's P&L on the previous close's priced positions, with no time passing. The worst position is first."""
    previous = book.calendar.shift(day, -1)
    splits = [_split(Holdings(partition, previous)) for partition in partitions_of(book, previous)]
    classes = {}
    for name in MAIN_CLASSES:
        classes[name] = sum(split["classes"][name] for split in splits)
    positions = []
    for split in splits:
        positions += split["positions"]
    largest = sorted(positions, key=lambda position: -abs(position["pnl"]))[:MOST_POSITIONS_LISTED]
    return {
        "total": sum(split["total"] for split in splits),
        "classes": classes,
        "positions": sorted(largest, key=lambda position: position["pnl"]),
    }


def _split(holdings: Holdings) -> PnlSplit:
    scenario = holdings.next_day_scenario()
    pnl = holdings.by_position().pnl(scenario)[:, 0]
    by_class = dict(class_scenarios(scenario, holdings.book.factors, holdings.volatilities, split_equity=False))
    largest_rows = np.argsort(-np.abs(pnl), stable=True)[:MOST_POSITIONS_LISTED].tolist()
    positions = [
        PositionPnl(
            portfolio=holdings.portfolios[holdings.portfolio_of_row[row]],
            id=str(holdings.positions["id"][row]),
            type=str(holdings.positions["type"][row]),
            pnl=float(pnl[row]),
        )
        for row in largest_rows
    ]
    return {
        "total": float(pnl.sum()),
        "classes": {name: float(holdings.by_portfolio.pnl(by_class[name]).sum()) for name in MAIN_CLASSES},
        "positions": positions,
    }
