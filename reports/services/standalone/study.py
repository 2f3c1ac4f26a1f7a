"""Measures a book folder or a table of P&L by any method.

`overrides` are model parameters as the user wrote them, by name. They take the place of the book's, or of the defaults.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Floats
from capital.engine.core.errors import InputError
from capital.engine.risk.holdings import Holdings
from capital.engine.risk.measurement import Measurement
from capital.engine.risk.study import Question, Study, study_book, study_outcomes, study_table
from capital.marketdata.checks import input_findings
from capital.readers.book import Files, as_book, read_book
from capital.readers.cells.table import Table
from capital.readers.options import Reading
from capital.readers.tables.pnl import Outcomes, read_outcomes


def measure_book(
    files: Files, reading: Reading, *, day: date, question: Question, overrides: Mapping[str, str]
) -> Study:
    """Measures what the book holds on the day. The findings include odd quotes in the history that was used."""
    settings, tables = read_book(files, reading)
    book = as_book(settings, tables)
    holdings = Holdings(book, day)
    measured = Measurement(holdings, _overridden(book.parameters_on(day), overrides), question.confidence)
    result, findings = study_book(measured, tables.records, question)
    result["entity"] = settings.entity.name
    days_used = np.concatenate([measured.current.history.days, measured.stress.history.days])
    return result, tables.findings + findings + input_findings(book, day, holdings.factor_names, days_used, {})


def measure_table(
    table: Table, *, question: Question, overrides: Mapping[str, str], holds_losses: bool, benchmark: str | None
) -> Study:
    """Measures a table of P&L by scenario and portfolio. All its rows count, unless a window is among the overrides."""
    outcomes = read_outcomes(table, losses=holds_losses, benchmark=benchmark)
    parameters = _overridden(Parameters(), overrides)
    has_window = bool(overrides.get("window"))
    if outcomes.probabilities is not None:
        if has_window or benchmark:
            raise InputError("A table with probabilities is measured whole. Leave out --window and --benchmark.")
        result, findings = study_outcomes(outcomes.names, outcomes.pnl, outcomes.probabilities, parameters, question)
        return result, table.findings + findings

    row_count = outcomes.pnl.shape[1]
    window = parameters.window if has_window else row_count
    if window > row_count:
        raise InputError(f"{table.source} has {row_count} rows, fewer than the window of {window}.")
    benchmark_pnl = None
    if benchmark:
        outcomes, benchmark_pnl = _split_off_benchmark(outcomes, benchmark, table.source)
    result, findings = study_table(outcomes.names, outcomes.pnl, window, parameters, question, benchmark_pnl)
    result["parameters"] = result["parameters"] | {"window": window}
    return result, table.findings + findings


def _overridden(parameters: Parameters, overrides: Mapping[str, str]) -> Parameters:
    return Parameters.parse({**parameters.to_json(), **overrides})


def _split_off_benchmark(outcomes: Outcomes, benchmark: str, source: str) -> tuple[Outcomes, Floats]:
    """The portfolios without the benchmark's column, and that column."""
    names = outcomes.names
    if benchmark not in names or len(names) < 2:
        raise InputError(f"--benchmark must name one of several columns. {source} has {', '.join(names)}.")
    is_portfolio = [name != benchmark for name in names]
    portfolios = Outcomes([name for name in names if name != benchmark], outcomes.pnl[is_portfolio], None)
    return portfolios, outcomes.pnl[names.index(benchmark)]
