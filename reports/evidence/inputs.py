"""Writes what a statement was computed from as a book folder: open tables that `measure` can read."""

import csv
import io
import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import Book
from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.engine.book.positions import COLUMNS
from capital.engine.book.snapshots import CASCADES, POSITIONS, VECTORS, Snapshot
from capital.engine.book.supplied import SUPPLIED_BY, SUPPLIED_ITEMS, Supplied
from capital.engine.core.arrays import Days, Floats
from capital.engine.core.dated import ALWAYS
from capital.engine.core.records import Records
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.regimes.regime import Regime
from capital.engine.risk.fingerprint import days_used, fixing_days_used
from capital.readers.cells.table import NEEDS_ESCAPE
from capital.readers.settings import BOOK_FORMAT, SETTINGS_FILE
from capital.readers.tables.market import FACTOR_COLUMNS
from capital.readers.tables.portfolios import EMPTY_PORTFOLIO
from capital.readers.tables.vectors import RUN_COLUMNS, TRADE_COLUMNS

Cells = Sequence[object]


@dataclass(frozen=True)
class UsedInputs:
    """A book, and which parts of it one statement used."""

    book: Book
    regime: Regime | None
    """The regime of a daily statement."""
    entity: Mapping[str, Any]
    factors: Collection[str]
    measured: Mapping[date, bool]
    """The days whose figures were computed, each with whether it has a stressed VaR."""
    history: Sequence[date]
    """All the days of the statement, since P&L is checked against who held positions."""
    supplied: Supplied
    records: Records


def _text(text: str) -> str:
    """Keeps a spreadsheet from taking the text for a formula. The reader takes the apostrophe off again."""
    return f"'{text}" if text.startswith(NEEDS_ESCAPE) else text


def _cell(value: object) -> object:
    return _text(value) if isinstance(value, str) else value


def _without_nan(amounts: Floats) -> list[list[float | None]]:
    return np.where(np.isnan(amounts), None, amounts).tolist()  # type: ignore[call-overload]


def _csv(header: Sequence[str], rows: Iterable[Cells]) -> bytes:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return table.getvalue().encode()


def _toml_table(heading: str, values: Mapping[str, object]) -> str:
    text = f"\n{heading}\n"
    for key, value in values.items():
        if isinstance(value, date):
            text += f"{key} = {value}\n"
        elif isinstance(value, tuple):
            text += f"{key} = [{', '.join(map(str, value))}]\n"
        elif value is not None:
            # JSON's strings and numbers are also TOML's.
            text += f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
    return text


def _settings(used: UsedInputs) -> bytes:
    entity = {key: used.entity[key] for key in ("code", "name", "currency")}
    entity["calendar"] = used.book.calendar.original.name
    text = f"format = {BOOK_FORMAT}\n" + _toml_table("[entity]", entity)
    for change in used.book.calendar.changes:
        text += _toml_table("[[calendar]]", asdict(change))
    previous = None
    for day in sorted(used.measured):
        parameters = used.book.parameters_on(day)
        if parameters != previous:
            values = {name: parameters.value(name) for name in PARAMETER_FIELDS}
            text += _toml_table("[[model]]", {"effective": day if previous else None} | values)
        previous = parameters
    return text.encode()


def _factor_row(factor: Factor) -> Cells:
    values = asdict(factor) | {"factor": factor.name, "simulated": "yes" if factor.simulated else ""}
    return [_cell(values[column]) for column in FACTOR_COLUMNS]


def _market_days(used: UsedInputs, factors: list[Factor]) -> Days:
    """Every day on which a factor's level was read."""
    book = used.book
    days = []
    for day, stressed in used.measured.items():
        days.append(days_used(book, day, stressed=stressed))
        if used.regime:
            days.append(used.regime.market_days(book, day))
    # A proxy is joined to its factor on the day of that factor's first quote.
    days += [book.quotes.get(factor.name, NO_QUOTES).days[:1] for factor in factors if factor.proxy]
    return np.unique(np.concatenate(days))


def _quotes(used: UsedInputs, factors: list[Factor]) -> Iterator[Cells]:
    market_days = _market_days(used, factors)
    fixing_days = np.union1d(fixing_days_used(min(used.measured)), fixing_days_used(max(used.measured)))
    for factor in factors:
        series = used.book.quotes.get(factor.name, NO_QUOTES)
        _, quoted_on = series.last_quotes(fixing_days if factor.kind == "fixing" else market_days)
        needed = series.where(np.isin(series.days, quoted_on))
        for day, value in zip(needed.days.tolist(), needed.values.tolist(), strict=True):
            yield day, _text(factor.name), value


def _placements(used: UsedInputs) -> Iterator[Cells]:
    last = max(used.measured)
    for portfolio, placements in sorted(used.book.units.items()):
        for day, path in placements.entries:
            if day <= last:
                yield _text(portfolio), _text("/".join(path)), "" if day == ALWAYS else day


def snapshots_used(book: Book, days: Iterable[date]) -> list[Snapshot]:
    """The snapshots held on the days, or on the closes before them, which give their hypothetical P&L."""
    used: set[Snapshot] = set()
    for day in days:
        used.update(book.snapshots_on(book.calendar.shift(day, -1)))
        used.update(book.snapshots_on(day))
    return sorted(used, key=lambda snapshot: (snapshot.day, snapshot.portfolio, snapshot.kind))


def _positions(snapshots: list[Snapshot]) -> Iterator[Cells]:
    for snapshot in snapshots:
        positions = snapshot.content()
        owner = (snapshot.day, _text(snapshot.portfolio))
        if not len(positions):
            yield [*owner, *(EMPTY_PORTFOLIO if name == "type" else "" for name in COLUMNS)]
        columns: list[Iterable[object]] = []
        for name, kind in COLUMNS.items():
            cells = positions.cells(name)
            columns.append(map(_text, cells) if kind == "text" else cells)
        for row in zip(*columns, strict=True):
            yield (*owner, *row)


def _vectors_table(snapshot: Snapshot) -> bytes:
    vectors = snapshot.content()
    owner = (snapshot.day, _text(snapshot.portfolio))
    if not len(vectors.ids):
        return _csv((*TRADE_COLUMNS, "scenario", "pnl"), [(*owner, EMPTY_PORTFOLIO, "", "", "", "")])
    amounts = _without_nan(np.column_stack([vectors.values, vectors.pnl]))
    rows = []
    for trade, risk_class, cells in zip(vectors.ids, vectors.risk_classes, amounts, strict=True):
        rows.append((*owner, _text(trade), risk_class, *cells))
    return _csv((*TRADE_COLUMNS, *map(str, vectors.days)), rows)


def _runs_table(snapshot: Snapshot) -> bytes:
    vectors = snapshot.content()
    rows = []
    for run, cells in zip(vectors.ids, _without_nan(vectors.pnl), strict=True):
        rows.append((snapshot.day, _text(snapshot.portfolio), *run.split(), *cells))
    return _csv((*RUN_COLUMNS, *map(str, vectors.days)), rows)


def _supplied_tables(supplied: Supplied) -> dict[str, bytes]:
    tables = {}
    for table, items in SUPPLIED_ITEMS.items():
        amounts: dict[tuple[date, str], dict[str, float]] = {}
        for key, amount in supplied.items():
            if key.table == table:
                amounts.setdefault((key.day, _text(key.portfolio)), {})[key.item] = amount
        if not amounts:
            continue
        key_columns = ["date", SUPPLIED_BY[table]] if table in SUPPLIED_BY else ["date"]
        rows = []
        for day_and_owner, by_item in sorted(amounts.items()):
            rows.append([*day_and_owner[: len(key_columns)], *(by_item.get(item) for item in items)])
        tables[f"{table}.csv"] = _csv([*key_columns, *items], rows)
    return tables


def _record_tables(records: Records) -> dict[str, bytes]:
    tables = {}
    for name, rows in records.items():
        columns = list(INPUT_TABLES[name].entries)
        cells = []
        for row in rows:
            cells.append([_cell(row.get(column)) for column in columns])
        tables[f"{name}.csv"] = _csv(columns, cells)
    return tables


def book_files(used: UsedInputs) -> dict[str, bytes]:
    """The files of the book folder, by name."""
    factors = used.book.factors.bearing_on(used.factors)
    snapshots = snapshots_used(used.book, used.history)
    positions = [snapshot for snapshot in snapshots if snapshot.kind == POSITIONS]
    files = {
        SETTINGS_FILE: _settings(used),
        "factors.csv": _csv(FACTOR_COLUMNS, map(_factor_row, factors)),
        "market/quotes.csv": _csv(("date", "factor", "value"), _quotes(used, factors)),
        "portfolios.csv": _csv(("portfolio", "business_unit", "date"), _placements(used)),
        "positions.csv": _csv(("date", "portfolio", *COLUMNS), _positions(positions)),
    }
    vectors = [snapshot for snapshot in snapshots if snapshot.kind == VECTORS]
    for number, snapshot in enumerate(vectors, start=1):
        files[f"vectors/{snapshot.day}-{number}.csv"] = _vectors_table(snapshot)
    runs = []
    if used.regime:
        for day in used.measured:
            runs += used.regime.vectors_used(used.book, day)
    for number, snapshot in enumerate(runs, start=1):
        files[f"{CASCADES}/{snapshot.day}-{number}.csv"] = _runs_table(snapshot)
    return files | _supplied_tables(used.supplied) | _record_tables(used.records)
