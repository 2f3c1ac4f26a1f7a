"""Tables of P&L: scenarios with a column for each unit, and forecasts beside what happened."""

from dataclasses import dataclass

import numpy as np

from capital.engine.arrays import Floats, Ints
from capital.engine.errors import InputError, Problems
from capital.readers.table import Table

NOT_UNITS = ("date", "scenario", "probability")
# Thirds and sevenths, written to six decimals, still add up.
PROBABILITY_TOLERANCE = 1e-5
BACKTEST_SERIES = ("pnl", "hypothetical", "actual")


@dataclass(frozen=True, eq=False)
class Outcomes:
    names: list[str]
    pnl: Floats
    """Units x scenarios, the oldest first where there are dates."""
    probabilities: Floats | None


def _in_order_of_date(table: Table) -> Ints:
    if "date" not in table:
        return np.arange(len(table))
    days = table.dates("date", required=True)
    order = days.argsort(stable=True)
    table.refuse(
        np.isin(np.arange(len(table)), order[1:][days[order][1:] == days[order][:-1]]),
        "date",
        "appears twice. Keep one row.",
    )
    return order


def _complete(table: Table, column: str) -> Floats:
    numbers = table.numbers(column)
    table.refuse(np.isnan(numbers), column, "has no value. Fill it in, or remove the row.")
    return numbers


def _probabilities(table: Table) -> Floats:
    probabilities = _complete(table, "probability")
    table.refuse(probabilities < 0, "probability", "is negative.")
    if abs(probabilities.sum() - 1) > PROBABILITY_TOLERANCE:
        raise InputError(
            f"{table.source}: the probabilities add up to {probabilities.sum():.6g}. They must add up to one."
        )
    return probabilities / probabilities.sum()


def read_outcomes(table: Table, *, losses: bool) -> Outcomes:
    names = [header for header in table.amount_headers() if header.lower() not in NOT_UNITS]
    if not names or not len(table):
        raise InputError(f"{table.source} holds no P&L. It needs a column of numbers for each portfolio or unit.")
    problems, pnl = Problems(), np.empty((len(names), len(table)))
    order = _in_order_of_date(table)
    for row, name in enumerate(names):
        with problems.gathering():
            pnl[row] = 0.0 - _complete(table, name)[order] if losses else _complete(table, name)[order]
    problems.raise_any()
    return Outcomes(names, pnl, _probabilities(table)[order] if "probability" in table else None)


def read_backtest(table: Table) -> dict[str, Floats]:
    """The columns that it has, the oldest day first. An empty cell is NaN."""
    table.require("var")
    if not len(table) or not any(name in table for name in BACKTEST_SERIES):
        raise InputError(f"{table.source} needs rows, and a column pnl, or hypothetical and actual.")
    problems, order, columns = Problems(), _in_order_of_date(table), {}
    for name in (name for name in ("var", *BACKTEST_SERIES, "es", "pit", "risk_theoretical") if name in table):
        with problems.gathering():
            numbers = table.numbers(name)
            table.refuse((name == "pit") & ((numbers < 0) | (numbers > 1)), name, "must be a probability, from 0 to 1.")
            # One VaR below zero can be a sure gain. Most of them below zero is the other sign convention.
            if name in ("var", "es") and (numbers < 0).sum() > (numbers > 0).sum():
                raise InputError(f"{table.source}: most of the column {name} is negative. Give it as a positive loss.")
            columns[name] = numbers[order]
    problems.raise_any()
    return columns
