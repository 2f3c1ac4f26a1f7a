"""Tables of P&L: scenarios of some units, and forecasts beside what happened."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import counted, listed, subject_of
from capital.readers.cells.table import Table
from capital.readers.spellings.kinds import Kind
from capital.readers.spellings.vocabulary import our_name
from capital.readers.tables.long_pnl import LongLayout, find_long_layout, one_for_each_scenario, series_by_unit
from capital.readers.tables.pnl_rows import refuse_closing_statistics, warn_of_doubtful_rows
from capital.readers.tables.pnl_series import (
    FEWEST_ROWS_FOR_ONE_SIGN,
    SeriesByName,
    warn_of_doubtful_series,
    warn_of_missing_value_codes,
    without_other_series,
)
from capital.readers.tables.units import unit_names

PROBABILITY_TOLERANCE = 1e-5
"""Thirds and sevenths, written to six decimals, still add up to one within this."""
BACKTEST_SERIES = ("pnl", "hypothetical", "actual")
BACKTEST_COLUMNS = ("var", *BACKTEST_SERIES, "es", "pit", "risk_theoretical")
NO_VALUE = "has no value. Fill it in, or remove the row."
LARGEST_AMOUNT = 1e150
"""The squares of larger amounts overflow. Some programs write their largest number where they have no value."""
TOO_LARGE = "is too large to be an amount. Correct it, or remove the row."


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The P&L of some units, such as desks or lines of business, in each scenario."""

    names: list[str]
    pnl: Floats
    """Units x scenarios, with the oldest scenario first where there are dates."""
    probabilities: Floats | None
    """None if the scenarios are equally likely."""


def read_outcomes(table: Table, *, losses: bool, benchmark: str | None = None) -> Outcomes:
    """Reads a table with a row for each scenario, or for each scenario and unit.

    With `losses`, its positive numbers are losses and not gains. The `benchmark` is kept whatever it looks like.
    """
    mapping = table.reading.columns
    chosen = {ours for written, ours in mapping.items() if written.lower() == ours.lower()}
    if benchmark:
        chosen.add(benchmark)
    layout = find_long_layout(table)
    series, probabilities = _read_long(table, layout, chosen) if layout else _read_wide(table, chosen)
    if not series:
        raise _no_pnl(table)
    warn_of_missing_value_codes(table, series)
    warn_of_doubtful_series(table, series, chosen, losses=losses)
    _warn_of_currencies(table)
    amounts = np.array(list(series.values()))
    # Subtracting from zero gives no minus zero, as negating would.
    return Outcomes(list(series), 0.0 - amounts if losses else amounts, probabilities)


def _read_wide(table: Table, chosen: Collection[str]) -> tuple[SeriesByName, Floats | None]:
    names = unit_names(table)
    if not names or not len(table):
        raise _no_pnl(table)
    refuse_closing_statistics(table)
    order = _rows_by_date(table)
    columns = _complete_columns(table, names, order, chosen)
    warn_of_doubtful_rows(table, np.array(list(columns.values())))
    probabilities = None
    if "probability" in table:
        probabilities = _adding_up_to_one(table, _read_probabilities(table))[order]
    return {name: amounts[order] for name, amounts in columns.items()}, probabilities


def _read_long(table: Table, layout: LongLayout, chosen: Collection[str]) -> tuple[SeriesByName, Floats | None]:
    names = unit_names(table, labels=[*layout.keys, *layout.labels])
    if not names:
        raise _no_pnl(table)
    # Each unit's rows in turn, so that a running total can be seen.
    order = np.lexsort((layout.scenario_of_row, table.texts(layout.units.name)))
    columns = _complete_columns(table, _pnl_among(table, names), order, chosen)
    if len(columns) > 1:
        doubt = f"the columns {listed(columns)} were added up to give each row's P&L."
        table.warn("doubtful_unit", f"{doubt} Leave out any that is none with --column 'NAME='.", subject_of(columns))
    series = series_by_unit(table, layout, np.sum(list(columns.values()), axis=0))
    probabilities = None
    if "probability" in table:
        by_scenario = one_for_each_scenario(table, layout, "probability", _read_probabilities(table))
        probabilities = _adding_up_to_one(table, by_scenario)
    return without_other_series(table, series, chosen) if series else {}, probabilities


def _pnl_among(table: Table, names: list[str]) -> list[str]:
    """In a long table, a column named P&L is the whole of it, and other amounts describe the row."""
    named = [name for name in names if our_name(name) == "pnl"]
    if len(named) != 1:
        return names
    if others := [name for name in names if name not in named]:
        doubt = f"'{named[0]}' was read as the P&L, and not {listed(others)}."
        table.warn("not_pnl", f"{doubt} Confirm that with --column 'NAME='.", subject_of(others))
    return named


def _no_pnl(table: Table) -> InputError:
    return InputError(f"{table.source} holds no P&L. It needs a column of numbers for each portfolio or unit.")


def _complete_columns(table: Table, names: list[str], order: Ints, chosen: Collection[str]) -> SeriesByName:
    """Those of the columns that are P&L, in the file's order. Only they must have a value in every row."""
    problems = Problems()
    columns = {}
    for name in names:
        with problems.gathering():
            columns[name] = table.numbers(name)
    kept = without_other_series(table, {name: amounts[order] for name, amounts in columns.items()}, chosen)
    for name in kept:
        with problems.gathering():
            table.refuse(np.isnan(columns[name]), name, NO_VALUE)
            table.refuse(np.abs(columns[name]) > LARGEST_AMOUNT, name, TOO_LARGE)
    problems.raise_any()
    return {name: columns[name] for name in kept}


def _warn_of_currencies(table: Table) -> None:
    for column in table.columns:
        if our_name(column.name) == "currency" and column.kind == Kind.TEXT:
            currencies = np.unique(table.texts(column.name, case=str.upper))
            if np.count_nonzero(currencies) > 1:
                doubt = f"'{column.written}' names {listed(currencies)}, and no amount was converted."
                table.warn("mixed_currencies", f"{doubt} Give all the P&L in one currency.", column.name)


def _read_probabilities(table: Table) -> Floats:
    probabilities = table.numbers("probability")
    table.refuse(np.isnan(probabilities), "probability", NO_VALUE)
    table.refuse(probabilities < 0, "probability", "is negative.")
    return probabilities


def _adding_up_to_one(table: Table, probabilities: Floats) -> Floats:
    total = probabilities.sum()
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        raise InputError(f"{table.source}: the probabilities add up to {total:.6g}. They must add up to one.")
    return probabilities / total


def read_backtest(table: Table, *, negative_var: bool = False) -> dict[str, Floats]:
    """Those of the BACKTEST_COLUMNS that the table has, from the day of the first forecast on. An empty cell is NaN.

    With `negative_var`, the file gives its VaR as a negative P&L. The result always has it as a positive loss.
    """
    table.require("var")
    if not len(table) or not any(name in table for name in BACKTEST_SERIES):
        raise InputError(f"{table.source} needs rows, and a column pnl, or hypothetical and actual.")
    order = _rows_by_date(table)
    problems = Problems()
    columns = {}
    for name in BACKTEST_COLUMNS:
        if name in table:
            with problems.gathering():
                columns[name] = _read_backtest_column(table, name, negative_var=negative_var)[order]
    problems.raise_any()

    warm_up = _count_warm_up_rows(table, columns["var"])
    columns = {name: values[warm_up:] for name, values in columns.items()}
    warn_of_missing_value_codes(table, {name: values for name, values in columns.items() if name != "pit"})
    for name in BACKTEST_SERIES:
        if name in columns and not (columns[name] < 0).any() and (columns[name] > 0).sum() >= FEWEST_ROWS_FOR_ONE_SIGN:
            doubt = f"the column {name} is never negative, so it can have no exception."
            advice = "If it holds losses or prices, give the P&L, with losses negative."
            table.warn("doubtful_sign", f"{doubt} {advice}", name)
    table.findings.extend(table.ignored_columns(["date", "scenario", *BACKTEST_COLUMNS]))
    return columns


def _read_backtest_column(table: Table, name: str, *, negative_var: bool) -> Floats:
    numbers = table.numbers(name)
    if name == "pit":
        table.refuse((numbers < 0) | (numbers > 1), name, "must be a probability, from 0 to 1.")
    if name not in ("var", "es"):
        return numbers
    # One VaR below zero can be a sure gain. Most of them below zero is the other sign convention.
    if (numbers < 0).sum() > (numbers > 0).sum():
        if negative_var:
            return 0.0 - numbers
        remedy = "Give it as a positive loss, or say so with --negative-var if the VaR is written as a negative P&L."
        raise InputError(f"{table.source}: most of the column {name} is negative. {remedy}")
    if negative_var and name == "var":
        raise InputError(f"{table.source}: most of the column var is not negative. Leave out --negative-var.")
    return numbers


def _count_warm_up_rows(table: Table, var: Floats) -> int:
    """A model needs some history before its first forecast. Until then its VaR is empty, or is written as zero."""
    has_forecast = ~np.isnan(var) & (var != 0)
    count = int(has_forecast.argmax())
    message = f"the test begins at the first VaR, and leaves out {counted(count, 'row')} before it."
    if (var[:count] == 0).any():
        table.warn("warm_up_rows", f"{message} A VaR of zero there was taken for no forecast.", "var")
    elif count:
        table.note("warm_up_rows", message)
    return count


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
