"""The table of P&L vectors, with a row for each trade and scenario, or with a column for each scenario."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from capital.engine.book.snapshots import VECTORS, Snapshot
from capital.engine.book.vectors import VECTOR_CLASSES, Vectors
from capital.engine.core.arrays import Days, Flags, Floats, Ints, Texts, groups
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding
from capital.engine.regimes.frtb.rules import ALL, CATEGORIES, HORIZONS, SETS
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.cells.table import Table
from capital.readers.tables.parts import warnings_among
from capital.readers.tables.plausibility import warn_of_codes
from capital.readers.tables.portfolios import EMPTY_PORTFOLIO, read_portfolio_names, rows_by_portfolio

TRADE_COLUMNS = ("date", "portfolio", "id", "risk_class", "value")
RUN_COLUMNS = ("date", "portfolio", "set", "category", "horizon")
"""In the FRTB's cascades, a vector belongs to a run of the model and not to a trade."""
RISK_CLASS_TYPE = "U9"
"""Text that is long enough for any of the VECTOR_CLASSES."""


@dataclass(frozen=True, eq=False)
class _VectorRows:
    """Some rows of a file of vectors. Each array has an element, or a row, for each of them."""

    table: Table
    rows: Ints
    ids: Texts
    risk_classes: Texts
    values: Floats
    scenarios: Days
    pnl: Floats
    """Rows x the scenarios in a row, as `scenarios` is too."""

    def take(self, rows: Ints) -> "_VectorRows":
        return _VectorRows(
            table=self.table,
            rows=self.rows[rows],
            ids=self.ids[rows],
            risk_classes=self.risk_classes[rows],
            values=self.values[rows],
            scenarios=self.scenarios[rows],
            pnl=self.pnl[rows],
        )

    def locate(self, index: int) -> str:
        return self.table.locate(int(self.rows[index]))


class _ScenarioColumns(NamedTuple):
    """The scenarios' dates and P&L, both rows x scenarios, and the names of the columns that they came from."""

    days: Days
    pnl: Floats
    names: list[str]


def read_vectors(
    tables: Iterable[Table], portfolios: Collection[str], kind: str = VECTORS
) -> tuple[list[Snapshot], list[Finding]]:
    """A snapshot of VECTORS or CASCADES for each portfolio and day. Its scenarios may come in several files."""
    problems = Problems()
    findings = []
    findings_by_table: dict[Table, list[Finding]] = {}
    parts_by_snapshot: dict[tuple[str, date], list[_VectorRows]] = {}
    for table in tables:
        with problems.gathering():
            table.require("date", "portfolio")
            days = table.dates("date", required=True)
            portfolio_names = read_portfolio_names(table, portfolios)
            all_rows, table_findings = _read_rows(table, kind)
            findings += table_findings
            findings_by_table[table] = table.findings + table_findings
            for day_rows in groups(days):
                day = days[day_rows[0]].item()
                for portfolio, rows in rows_by_portfolio(portfolio_names, day_rows).items():
                    parts_by_snapshot.setdefault((portfolio, day), []).append(all_rows.take(rows))

    snapshots = []
    for (portfolio, day), parts in parts_by_snapshot.items():
        with problems.gathering():
            snapshot = Snapshot.of(portfolio, day, _join_parts(portfolio, day, parts))
            warnings = []
            for part in parts:
                warnings += findings_by_table[part.table]
            snapshots.append(replace(snapshot, kind=kind, warnings=warnings_among(warnings)))
    problems.raise_any()
    return snapshots, findings


def _read_rows(table: Table, kind: str) -> tuple[_VectorRows, list[Finding]]:
    risk_classes = np.strings.lower(table.texts("risk_class"))
    is_unknown = ~np.isin(risk_classes, ["", *VECTOR_CLASSES])
    table.refuse(is_unknown, "risk_class", _must_be_one_of(VECTOR_CLASSES))
    ids = table.texts("id") if kind == VECTORS else _read_run_names(table)
    scenarios = _read_scenarios(table, is_held=ids != EMPTY_PORTFOLIO)
    warn_of_codes(table, scenarios.pnl.ravel(), "the scenarios' P&L")
    key_columns = TRADE_COLUMNS if kind == VECTORS else RUN_COLUMNS
    findings = table.ignored_columns([*key_columns, *scenarios.names])
    values = table.numbers("value", unit=NO_UNIT)
    return _VectorRows(table, np.arange(len(table)), ids, risk_classes, values, scenarios.days, scenarios.pnl), findings


def _must_be_one_of(choices: Iterable[object]) -> str:
    return f"must be one of {', '.join(str(choice) for choice in choices)}."


def _read_run_names(table: Table) -> Texts:
    """The FRTB's vectors are kept like trades, each with its run's set, category and horizon for an id."""
    table.require(*RUN_COLUMNS)
    sets = table.texts("set", case=str.lower)
    categories = table.texts("category", case=str.lower)
    horizons = table.numbers("horizon", unit=NO_UNIT)
    is_held = sets != EMPTY_PORTFOLIO
    table.refuse(is_held & ~np.isin(horizons, HORIZONS), "horizon", _must_be_one_of(HORIZONS))
    table.refuse(is_held & ~np.isin(sets, SETS), "set", _must_be_one_of(SETS))
    known_categories = (ALL, *CATEGORIES)
    table.refuse(is_held & ~np.isin(categories, known_categories), "category", _must_be_one_of(known_categories))

    names = []
    for set_name, category, horizon in zip(sets, categories, horizons, strict=True):
        names.append(f"{set_name} {category} {horizon:.0f}")
    return np.where(is_held, np.array(names, str), EMPTY_PORTFOLIO)


def _read_scenarios(table: Table, is_held: Flags) -> _ScenarioColumns:
    if "scenario" in table:
        table.require("pnl")
        days = table.dates("scenario")
        pnl = table.numbers("pnl", unit=NO_UNIT)
        table.refuse(is_held & np.isnat(days), "scenario", "is empty. Give the scenario's date.")
        return _ScenarioColumns(days[:, np.newaxis], pnl[:, np.newaxis], ["scenario", "pnl"])

    days_by_header = table.dated_headers()
    if not days_by_header:
        raise InputError(
            f"{table.source} needs the columns scenario and pnl, or a column named for each scenario's date."
        )
    days = np.array(list(days_by_header.values()), "datetime64[D]")
    pnl = np.column_stack([table.numbers(header, unit=NO_UNIT) for header in days_by_header])
    return _ScenarioColumns(np.broadcast_to(days, pnl.shape), pnl, list(days_by_header))


def _join_parts(portfolio: str, day: date, parts: list[_VectorRows]) -> Vectors:
    """Makes one matrix of trades x scenarios from what each file holds for a portfolio and day."""
    ids = np.unique(np.concatenate([part.ids for part in parts]))
    if EMPTY_PORTFOLIO in ids:
        if len(ids) > 1:
            raise InputError(f"The P&L vectors of {portfolio} for {day} have both trades and the id none. Keep one.")
        return Vectors(ids[:0], ids[:0], np.zeros(0), np.zeros(0, "datetime64[D]"), np.zeros((0, 0)))
    scenarios = np.unique(np.concatenate([part.scenarios[~np.isnan(part.pnl)] for part in parts]))
    if not len(scenarios) or scenarios[-1].item() > day:
        raise InputError(f"The P&L vectors of {portfolio} for {day} need scenarios, and none dated after that day.")

    matrix = _TradeMatrix(portfolio, ids, scenarios)
    for part in parts:
        matrix.add(part)
    return Vectors(ids, matrix.risk_classes, matrix.values, scenarios, matrix.pnl)


class _TradeMatrix:
    """Collects the P&L, value and risk class of each trade. Files may repeat one another, but not disagree."""

    def __init__(self, portfolio: str, ids: Texts, scenarios: Days) -> None:
        self.portfolio = portfolio
        self.ids = ids
        self.scenarios = scenarios
        self.pnl = np.full((len(ids), len(scenarios)), np.nan)
        self.values = np.full(len(ids), np.nan)
        self.risk_classes = np.full(len(ids), "", RISK_CLASS_TYPE)

    def add(self, part: _VectorRows) -> None:
        trades = np.searchsorted(self.ids, part.ids)
        self._add_pnl(part, trades)
        rows = np.flatnonzero(_is_stated(part.values))
        self._write(part, rows, "value", self.values, trades[rows], part.values[rows])
        rows = np.flatnonzero(_is_stated(part.risk_classes))
        self._write(part, rows, "risk_class", self.risk_classes, trades[rows], part.risk_classes[rows])

    def _add_pnl(self, part: _VectorRows, trades: Ints) -> None:
        rows, columns = np.nonzero(_is_stated(part.pnl))
        scenarios = np.searchsorted(self.scenarios, part.scenarios[rows, columns])
        cells = trades[rows] * len(self.scenarios) + scenarios
        # Two equal rows in one file may be two trades that lack their ids, so they are not taken for one.
        repeats = np.flatnonzero(np.bincount(cells)[cells] > 1)
        if len(repeats):
            last = repeats[-1]
            raise InputError(
                f"{part.locate(rows[last])}: the scenario {self.scenarios[scenarios[last]]} appears twice for one "
                "trade. Give each trade its own id."
            )
        self._write(part, rows, "P&L for one scenario", self.pnl.reshape(-1), cells, part.pnl[rows, columns])

    def _write(
        self, part: _VectorRows, rows: Ints, noun: str, target: np.ndarray, indexes: Ints, entries: np.ndarray
    ) -> None:
        """Writes the entries, which come from these rows of the part, into the target at these indexes."""
        earlier = target[indexes]
        target[indexes] = entries
        differs_within_file = target[indexes] != entries
        differs_from_earlier = _is_stated(earlier) & (earlier != entries)
        conflicts = np.flatnonzero(differs_within_file | differs_from_earlier)
        if len(conflicts):
            row = rows[conflicts[0]]
            raise InputError(
                f"{part.locate(row)}: trade '{part.ids[row]}' of {self.portfolio} has more than one {noun}. Keep one."
            )


def _is_stated(entries: np.ndarray) -> Flags:
    """Flags the texts that are not empty, or the numbers that are not NaN."""
    return entries != "" if entries.dtype.kind == "U" else ~np.isnan(entries)
