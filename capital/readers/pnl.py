"""Tables of P&L: scenarios with a column for each unit, and forecasts beside what happened."""

import re
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.readers.grid import text_of
from capital.readers.options import AmbiguityError
from capital.readers.table import Table
from capital.readers.tables.units import unit_names
from capital.readers.vocabulary import Kind, kind_of

# Thirds and sevenths, written to six decimals, still add up.
PROBABILITY_TOLERANCE = 1e-5
BACKTEST_SERIES = ("pnl", "hypothetical", "actual")
BACKTEST_COLUMNS = ("var", *BACKTEST_SERIES, "es", "pit", "risk_theoretical")
MOST_CLOSING_ROWS = 20
RISK_MEASURE = re.compile(r"\b(?:[ct]?var|es|value.at.risk|shortfall|percentile|quantile?)\b", re.I)


@dataclass(frozen=True, eq=False)
class Outcomes:
    names: list[str]
    pnl: Floats
    """Units x scenarios, the oldest first where there are dates."""
    probabilities: Floats | None


def _in_order_of_other_dates(table: Table) -> Ints:
    """By a column such as Scenario date, if it alone gives each row a day of its own."""
    dated = [column for column in table.columns if column.name and column.is_evidently_dates]
    dated = [column for column in dated if len(np.unique(column.cells)) == len(table)]
    if len(dated) != 1 or dated[0].holds_any(Kind.TEXT):
        return np.arange(len(table))
    return table.dates(dated[0].name).argsort(stable=True)


def _in_order_of_date(table: Table) -> Ints:
    if "date" not in table:
        return _in_order_of_other_dates(table)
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


def _refuse_closing_statistics(table: Table) -> None:
    """Under numbered scenarios, a few named rows are unlikely to be more of them. Nor is VaR 99% under named ones."""
    if table.reading.last_row or not (column := table.find("scenario")) or len(cells := column.cells) < len(table):
        return
    labels = list(map(text_of, cells[-2 * MOST_CLOSING_ROWS :].tolist()))
    is_name = [kind_of(label) == Kind.TEXT for label in labels]
    if all(is_name):
        is_name = list(accumulate((bool(RISK_MEASURE.search(label)) for label in labels), max))
    if is_name == sorted(is_name) and 0 < (count := sum(is_name)) < len(is_name) / 2:
        doubt = f"{table.locate(-count)} is not named like the scenarios above it, so it may sum them up."
        rows = table.rows + 1
        raise AmbiguityError(doubt, "last_row", f"{rows[-count - 1]} to leave it out, or {rows[-1]} to keep it")


def read_outcomes(table: Table, *, losses: bool) -> Outcomes:
    names = unit_names(table)
    if not names or not len(table):
        raise InputError(f"{table.source} holds no P&L. It needs a column of numbers for each portfolio or unit.")
    _refuse_closing_statistics(table)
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
    for name in (name for name in BACKTEST_COLUMNS if name in table):
        with problems.gathering():
            numbers = table.numbers(name)
            table.refuse((name == "pit") & ((numbers < 0) | (numbers > 1)), name, "must be a probability, from 0 to 1.")
            # One VaR below zero can be a sure gain. Most of them below zero is the other sign convention.
            if name in ("var", "es") and (numbers < 0).sum() > (numbers > 0).sum():
                raise InputError(f"{table.source}: most of the column {name} is negative. Give it as a positive loss.")
            columns[name] = numbers[order]
    problems.raise_any()
    table.findings.extend(table.ignored_columns(["date", "scenario", *BACKTEST_COLUMNS]))
    return columns
