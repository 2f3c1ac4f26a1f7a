"""Tables of P&L: scenarios with a column for each unit, and forecasts beside what happened."""

import re
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.readers.cells.table import Table
from capital.readers.grid import text_of
from capital.readers.layout.body import may_be_total
from capital.readers.spellings.kinds import Kind, kind_of
from capital.readers.tables.units import unit_names

PROBABILITY_TOLERANCE = 1e-5
"""Thirds and sevenths, written to six decimals, still add up to one within this."""
BACKTEST_SERIES = ("pnl", "hypothetical", "actual")
BACKTEST_COLUMNS = ("var", *BACKTEST_SERIES, "es", "pit", "risk_theoretical")
LAST_ROWS_EXAMINED = 40
RISK_MEASURE = re.compile(r"\b(?:[ct]?var|es|value.at.risk|shortfall|percentile|quantile?)\b", re.I)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The P&L of some units, such as desks or lines of business, in each scenario."""

    names: list[str]
    pnl: Floats
    """Units x scenarios, with the oldest scenario first where there are dates."""
    probabilities: Floats | None
    """None if the scenarios are equally likely."""


def read_outcomes(table: Table, *, losses: bool) -> Outcomes:
    """Reads a table with a row for each scenario. With `losses`, its positive numbers are losses and not gains."""
    names = unit_names(table)
    if not names or not len(table):
        raise InputError(f"{table.source} holds no P&L. It needs a column of numbers for each portfolio or unit.")
    _refuse_closing_statistics(table)
    order = _rows_by_date(table)

    problems = Problems()
    pnl = np.empty((len(names), len(table)))
    for unit, name in enumerate(names):
        with problems.gathering():
            amounts = _complete_column(table, name)[order]
            # Subtracting from zero gives no minus zero, as negating would.
            pnl[unit] = 0.0 - amounts if losses else amounts
    problems.raise_any()
    probabilities = _read_probabilities(table)[order] if "probability" in table else None
    return Outcomes(names, pnl, probabilities)


def read_backtest(table: Table) -> dict[str, Floats]:
    """Those of the BACKTEST_COLUMNS that the table has, with the oldest day first. An empty cell is NaN."""
    table.require("var")
    if not len(table) or not any(name in table for name in BACKTEST_SERIES):
        raise InputError(f"{table.source} needs rows, and a column pnl, or hypothetical and actual.")
    order = _rows_by_date(table)
    problems = Problems()
    columns = {}
    for name in BACKTEST_COLUMNS:
        if name in table:
            with problems.gathering():
                columns[name] = _read_backtest_column(table, name)[order]
    problems.raise_any()
    table.findings.extend(table.ignored_columns(["date", "scenario", *BACKTEST_COLUMNS]))
    return columns


def _read_backtest_column(table: Table, name: str) -> Floats:
    numbers = table.numbers(name)
    if name == "pit":
        table.refuse((numbers < 0) | (numbers > 1), name, "must be a probability, from 0 to 1.")
    # One VaR below zero can be a sure gain. Most of them below zero is the other sign convention.
    if name in ("var", "es") and (numbers < 0).sum() > (numbers > 0).sum():
        raise InputError(f"{table.source}: most of the column {name} is negative. Give it as a positive loss.")
    return numbers


def _rows_by_date(table: Table) -> Ints:
    """The rows with the oldest first, or in the file's order if they have no dates."""
    if "date" not in table:
        return _rows_by_other_dates(table)
    days = table.dates("date", required=True)
    _, first_rows = np.unique(days, return_index=True)
    is_repeated = np.ones(len(table), bool)
    is_repeated[first_rows] = False
    table.refuse(is_repeated, "date", "appears twice. Keep one row.")
    return first_rows


def _rows_by_other_dates(table: Table) -> Ints:
    """Orders the rows by a column such as Scenario date, if it alone gives each row a day of its own."""
    candidates = []
    for column in table.columns:
        if column.name and column.is_evidently_dates and len(np.unique(column.cells)) == len(table):
            candidates.append(column)
    if len(candidates) != 1 or candidates[0].holds_any(Kind.TEXT):
        return np.arange(len(table))
    return table.dates(candidates[0].name).argsort(stable=True)


def _complete_column(table: Table, column: str) -> Floats:
    numbers = table.numbers(column)
    table.refuse(np.isnan(numbers), column, "has no value. Fill it in, or remove the row.")
    return numbers


def _read_probabilities(table: Table) -> Floats:
    probabilities = _complete_column(table, "probability")
    table.refuse(probabilities < 0, "probability", "is negative.")
    total = probabilities.sum()
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        raise InputError(f"{table.source}: the probabilities add up to {total:.6g}. They must add up to one.")
    return probabilities / total


def _refuse_closing_statistics(table: Table) -> None:
    """Asks the user about last rows that are labelled unlike the scenarios, since they may be statistics of them."""
    if table.reading.last_row:
        return
    column = table.find("scenario")
    if column is None or len(column.cells) < len(table):
        return
    labels = [text_of(cell) for cell in column.cells[-LAST_ROWS_EXAMINED:].tolist()]
    count = _count_closing_labels(labels)
    if 0 < count < len(labels) / 2:
        doubt = f"{table.locate(-count)} is not named like the scenarios above it, so it may sum them up."
        raise may_be_total(doubt, table.rows[-count - 1], table.rows[-1])


def _count_closing_labels(labels: list[str]) -> int:
    """Under numbered scenarios these are the named rows. Under named ones they begin at a label such as VaR 99%."""
    is_name = [kind_of(label) == Kind.TEXT for label in labels]
    if all(is_name):
        scenarios = list(takewhile(lambda label: not RISK_MEASURE.search(label), labels))
        return len(labels) - len(scenarios)
    name_count = sum(is_name)
    are_names_last = all(is_name[len(labels) - name_count :])
    return name_count if are_names_last else 0
