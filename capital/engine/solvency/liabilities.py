"""Liability cash flows: as positions, so that rates move both sides, and as life risks."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
from scipy.special import ndtri

from capital.engine.book.book import ALWAYS, Book, Dated, by_portfolio
from capital.engine.book.positions import Positions
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.core.records import Record
from capital.engine.one_year.drivers import Driver
from capital.engine.risk.holdings import Holdings
from capital.engine.solvency.input_tables import LIFE_SHOCKS
from capital.engine.solvency.underwriting import UNDERWRITING

SCR_CONFIDENCE = 0.995
PORTFOLIO = "Liability cash flows"


def _positions(book: Book, flows: list[Record], amounts: list[float]) -> Positions:
    columns = {
        "id": np.array([f"{flow['line']} {flow['date']} {flow['currency'] or ''}".strip() for flow in flows]),
        "type": np.full(len(flows), "cash_flow"),
        "quantity": np.array(amounts, float),
        "currency": np.array([flow["currency"] or book.currency for flow in flows]),
        "maturity": np.array([flow["date"] for flow in flows], "datetime64[D]"),
    }
    return Positions(columns)


def _only(book: Book, day: date, flows: list[Record], column: str) -> Book:
    snapshot = Snapshot.of(PORTFOLIO, day, _positions(book, flows, [-(flow[column] or 0.0) for flow in flows]))
    return replace(book, snapshots=by_portfolio([snapshot]), units={PORTFOLIO: Dated([(ALWAYS, ())])})


def with_liabilities(book: Book, day: date, flows: list[Record]) -> Book:
    if PORTFOLIO in book.units:
        raise InputError(f"'{PORTFOLIO}' is the name of the liabilities. Rename that portfolio.")
    if past := [flow for flow in flows if flow["date"] <= str(day)]:
        raise InputError(
            f"liabilities: the flow of {past[0]['line']} on {past[0]['date']} is not after {day}. Load that day's"
            " table."
        )
    own = _only(book, day, flows, "amount") if flows else replace(book, snapshots={}, units={})
    return replace(book, snapshots={**book.snapshots, **own.snapshots}, units={**book.units, **own.units})


def life_shocks(book: Book, day: date, flows: list[Record]) -> dict[str, dict[str, float]]:
    """By risk and line, the present value of what its 1-in-200 shock adds to the liabilities."""
    shocks: dict[str, dict[str, float]] = {}
    for risk in LIFE_SHOCKS:
        for line in sorted({flow["line"] for flow in flows if flow[risk]}):
            own = _only(book, day, [flow for flow in flows if flow["line"] == line], risk)
            shocks.setdefault(risk, {})[line] = -float(Holdings(own, day).values[0])
    return shocks


def life_drivers(shocks: dict[str, dict[str, float]]) -> Iterator[Driver]:
    """Each risk is normal, and linear in its shock."""
    for risk, by_line in shocks.items():
        deviations = np.array(list(by_line.values()))[:, None] / ndtri(SCR_CONFIDENCE)

        def simulate(_: np.random.Generator, places: Floats, deviations: Floats = deviations) -> Floats:
            return deviations * ndtri(places)

        yield Driver(risk, "", [f"{UNDERWRITING}/{line.replace('/', '-')}" for line in by_line], simulate)
