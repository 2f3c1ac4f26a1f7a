"""The table of P&L vectors: a row for each trade and scenario, or a column for each scenario."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.snapshots import VECTORS, Snapshot
from capital.engine.book.vectors import VECTOR_CLASSES, Vectors
from capital.engine.core.arrays import Days, Floats, Ints, Texts, groups
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding
from capital.engine.regimes.frtb.rules import ALL, CATEGORIES, HORIZONS, SETS
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.portfolios import EMPTY_PORTFOLIO, read_portfolio_names
from capital.readers.table import Table

TRADE_COLUMNS = ("date", "portfolio", "id", "risk_class", "value")
RUN_COLUMNS = ("date", "portfolio", "set", "category", "horizon")


@dataclass(frozen=True, eq=False)
class _Piece:
    """What one file holds for one portfolio and day."""

    table: Table
    rows: Ints
    ids: Texts
    risk_classes: Texts
    values: Floats
    scenarios: Days
    pnl: Floats
    """Rows x the scenarios in each, like `scenarios`."""


def _scenarios_and_pnl(table: Table, ids: Texts) -> tuple[Days, Floats, list[str]]:
    """Both rows x scenarios, and the columns that they came from."""
    if "scenario" in table:
        table.require("pnl")
        is_held = ids != EMPTY_PORTFOLIO
        scenarios, pnl = table.dates("scenario"), table.numbers("pnl", unit=NO_UNIT)
        table.refuse(is_held & np.isnat(scenarios), "scenario", "is empty. Give the scenario's date.")
        return scenarios[:, None], pnl[:, None], ["scenario", "pnl"]
    dated = table.dated_headers()
    if not dated:
        raise InputError(
            f"{table.source} needs the columns scenario and pnl, or a column named for each scenario's date."
        )
    pnl = np.column_stack([table.numbers(header, unit=NO_UNIT) for header in dated])
    return np.broadcast_to(np.array(list(dated.values()), "datetime64[D]"), pnl.shape), pnl, list(dated)


def _vectors(portfolio: str, day: date, pieces: list[_Piece]) -> Vectors:
    ids = np.unique(np.concatenate([piece.ids for piece in pieces]))
    if EMPTY_PORTFOLIO in ids:
        if len(ids) > 1:
            raise InputError(f"The P&L vectors of {portfolio} for {day} have both trades and the id none. Keep one.")
        return Vectors(ids[:0], ids[:0], np.zeros(0), np.zeros(0, "datetime64[D]"), np.zeros((0, 0)))
    days = np.unique(np.concatenate([piece.scenarios[~np.isnan(piece.pnl)] for piece in pieces]))
    if not len(days) or days[-1].item() > day:
        raise InputError(f"The P&L vectors of {portfolio} for {day} need scenarios, and none dated after that day.")
    pnl, values, classes = (
        np.full((len(ids), len(days)), np.nan),
        np.full(len(ids), np.nan),
        np.full(len(ids), "", "U9"),
    )
    for piece in pieces:
        row, column = np.nonzero(~np.isnan(piece.pnl))
        trade, amounts = np.searchsorted(ids, piece.ids), piece.pnl[row, column]
        # Two equal rows in one file may be two trades that lack their ids, so they are not taken for one.
        cells = trade[row] * len(days) + np.searchsorted(days, piece.scenarios[row, column])
        if (repeated := np.bincount(cells)[cells] > 1).any():
            where, scenario = (
                piece.table.locate(int(piece.rows[row[repeated][-1]])),
                days[cells[repeated][-1] % len(days)],
            )
            raise InputError(
                f"{where}: the scenario {scenario} appears twice for one trade. Give each trade its own id."
            )
        has_value, has_class = ~np.isnan(piece.values), piece.risk_classes != ""
        given: list[tuple[str, np.ndarray, Any, np.ndarray, Ints]] = [
            ("P&L for one scenario", pnl, np.divmod(cells, len(days)), amounts, row),
            ("value", values, trade[has_value], piece.values[has_value], np.flatnonzero(has_value)),
            ("risk_class", classes, trade[has_class], piece.risk_classes[has_class], np.flatnonzero(has_class)),
        ]
        for what, target, places, new, rows in given:
            earlier = target[places]
            target[places] = new
            is_known = earlier != "" if what == "risk_class" else ~np.isnan(earlier)
            if (conflict := (target[places] != new) | (is_known & (earlier != new))).any():
                first = rows[conflict.argmax()]
                where = piece.table.locate(int(piece.rows[first]))
                raise InputError(
                    f"{where}: trade '{piece.ids[first]}' of {portfolio} has more than one {what}. Keep one."
                )
    return Vectors(ids, classes, values, days, pnl)


def _run_names(table: Table) -> Texts:
    """The FRTB's vectors are kept like trades, each named for its run."""
    table.require(*RUN_COLUMNS)
    names = {column: table.texts(column, case=str.lower) for column in ("set", "category")}
    horizons, is_held = table.numbers("horizon", unit=NO_UNIT), names["set"] != EMPTY_PORTFOLIO
    table.refuse(is_held & ~np.isin(horizons, HORIZONS), "horizon", f"must be one of {', '.join(map(str, HORIZONS))}.")
    for column, choices in (("set", SETS), ("category", (ALL, *CATEGORIES))):
        table.refuse(is_held & ~np.isin(names[column], choices), column, f"must be one of {', '.join(choices)}.")
    runs = [f"{which} {category} {days:.0f}" for which, category, days in zip(*names.values(), horizons, strict=True)]
    return np.where(is_held, np.array(runs, str), EMPTY_PORTFOLIO)


def read_vectors(
    tables: Iterable[Table], portfolios: Collection[str], kind: str = VECTORS
) -> tuple[list[Snapshot], list[Finding]]:
    """Current and stress scenarios may come in different files."""
    pieces: dict[tuple[str, date], list[_Piece]] = {}
    problems, findings = Problems(), []
    for table in tables:
        with problems.gathering():
            table.require("date", "portfolio")
            days, names = table.dates("date", required=True), read_portfolio_names(table, portfolios)
            classes = np.strings.lower(table.texts("risk_class"))
            table.refuse(
                ~np.isin(classes, ["", *VECTOR_CLASSES]), "risk_class", f"must be one of {', '.join(VECTOR_CLASSES)}."
            )
            ids = table.texts("id") if kind == VECTORS else _run_names(table)
            scenarios, pnl, used = _scenarios_and_pnl(table, ids)
            findings += table.ignored_columns([*(TRADE_COLUMNS if kind == VECTORS else RUN_COLUMNS), *used])
            columns: tuple[np.ndarray, ...] = (
                ids,
                classes,
                table.numbers("value", unit=NO_UNIT),
                scenarios,
                pnl,
            )
            for of_day in groups(days):
                for rows in (of_day[members] for members in groups(names[of_day])):
                    piece = _Piece(table, rows, *(column[rows] for column in columns))
                    pieces.setdefault((str(names[rows[0]]), days[rows[0]].item()), []).append(piece)
    snapshots = []
    for (portfolio, day), its_pieces in pieces.items():
        with problems.gathering():
            snapshots.append(replace(Snapshot.of(portfolio, day, _vectors(portfolio, day, its_pieces)), kind=kind))
    problems.raise_any()
    return snapshots, findings
