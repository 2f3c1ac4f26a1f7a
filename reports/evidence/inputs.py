"""Writes what a statement was computed from as a book folder: open tables that `measure` can read."""

import csv
import io
import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from capital.engine.book.book import ALWAYS, Book
from capital.engine.book.positions import COLUMNS
from capital.engine.book.snapshots import CASCADES, POSITIONS, VECTORS, Snapshot
from capital.engine.book.supplied import SUPPLIED_BY, SUPPLIED_ITEMS, Supplied
from capital.engine.core.records import Records
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.market.factors import Factor
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.regimes.frtb.daily import frtb_days
from capital.engine.risk.fingerprint import days_used, fixing_days_used
from capital.readers.market import FACTOR_COLUMNS
from capital.readers.portfolios import EMPTY_PORTFOLIO
from capital.readers.settings import BOOK_FORMAT, SETTINGS_FILE
from capital.readers.table import NEEDS_ESCAPE
from capital.readers.vectors import RUN_COLUMNS, TRADE_COLUMNS


@dataclass(frozen=True)
class Used:
    book: Book
    entity: Mapping[str, Any]
    factors: Collection[str]
    measured: Mapping[date, bool]
    """The days whose figures were computed, each with whether it has a stressed figure."""
    history: Sequence[date]
    """All the days of the statement, since P&L is checked against who held positions."""
    supplied: Supplied
    records: Records


def _text(text: str) -> str:
    return f"'{text}" if text.startswith(NEEDS_ESCAPE) else text


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return table.getvalue().encode()


def _settings(used: Used) -> bytes:
    def table(heading: str, values: dict[str, object]) -> str:
        # JSON's strings and numbers are also TOML's.
        lines = (
            f"{key} = {v if isinstance(v, date) else json.dumps(v, ensure_ascii=False)}\n" for key, v in values.items()
        )
        return f"\n{heading}\n{''.join(lines)}"

    entity, previous = used.entity, None
    text = f"format = {BOOK_FORMAT}\n" + table(
        "[entity]", {k: entity[k] for k in ("code", "name", "currency", "calendar")}
    )
    for day in sorted(used.measured):
        parameters = used.book.parameters_on(day)
        if parameters != previous:
            text += table(
                "[[model]]",
                ({"effective": day} if previous else {})
                | {k: v for k, v in asdict(parameters).items() if v is not None},
            )
        previous = parameters
    return text.encode()


def _factor_row(factor: Factor) -> list[object]:
    values = asdict(factor) | {"factor": factor.name, "simulated": "yes" * factor.simulated}
    return [_text(values[name]) if isinstance(values[name], str) else values[name] for name in FACTOR_COLUMNS]


def _quotes(used: Used, factors: list[Factor]) -> Iterator[tuple[object, ...]]:
    days = np.unique(np.concatenate([days_used(used.book, day, stressed=s) for day, s in used.measured.items()]))
    days = np.unique(np.concatenate([days, *(frtb_days(used.book, day) for day in used.measured)]))
    # A proxy is joined to its factor on the day of that factor's first quote.
    days = np.concatenate([days, *(used.book.quotes.get(f.name, NO_QUOTES).days[:1] for f in factors if f.proxy)])
    fixing_days = np.union1d(fixing_days_used(min(used.measured)), fixing_days_used(max(used.measured)))
    for factor in factors:
        series = used.book.quotes.get(factor.name, NO_QUOTES)
        needed = series.where(
            np.isin(series.days, series.last_quotes(fixing_days if factor.kind == "fixing" else days)[1])
        )
        yield from (
            (day, _text(factor.name), value)
            for day, value in zip(needed.days.tolist(), needed.values.tolist(), strict=True)
        )


def snapshots_used(book: Book, days: Iterable[date]) -> list[Snapshot]:
    closes = {close for day in days for close in (book.calendar.shift(day, -1), day)}
    used = {snapshot for close in closes for snapshot in book.snapshots_on(close)}
    return sorted(used, key=lambda snapshot: (snapshot.day, snapshot.portfolio, snapshot.kind))


def _positions(snapshots: list[Snapshot]) -> Iterator[Sequence[object]]:
    for snapshot in snapshots:
        positions, start = snapshot.content(), (snapshot.day, _text(snapshot.portfolio))
        if not len(positions):
            yield [*start, *(EMPTY_PORTFOLIO * (name == "type") for name in COLUMNS)]
        columns = (
            map(_text, positions.cells(n)) if kind == "text" else positions.cells(n) for n, kind in COLUMNS.items()
        )
        yield from ((*start, *row) for row in zip(*columns, strict=True))


def _vector_files(snapshots: list[Snapshot]) -> dict[str, bytes]:
    files = {}
    for number, snapshot in enumerate(snapshots, 1):
        vectors, start = snapshot.content(), (snapshot.day, _text(snapshot.portfolio))
        amounts = np.column_stack([vectors.values, vectors.pnl])
        cells = np.where(np.isnan(amounts), None, amounts).tolist()  # type: ignore[call-overload]
        rows = [(*start, _text(i), c, *row) for i, c, row in zip(vectors.ids, vectors.risk_classes, cells, strict=True)]
        header = (*TRADE_COLUMNS, *(map(str, vectors.days) if rows else ("scenario", "pnl")))
        files[f"vectors/{snapshot.day}-{number}.csv"] = _csv(
            header, rows or [(*start, EMPTY_PORTFOLIO, "", "", "", "")]
        )
    return files


def _cascade_files(used: Used) -> dict[str, bytes]:
    days, files = (day for day in used.measured if len(frtb_days(used.book, day))), {}
    for number, snapshot in enumerate((each for day in days for each in used.book.cascades_on(day)), 1):
        vectors = snapshot.content()
        cells = [[None if np.isnan(each) else each for each in row] for row in vectors.pnl.tolist()]
        rows = (
            (snapshot.day, _text(snapshot.portfolio), *run.split(), *row)
            for run, row in zip(vectors.ids, cells, strict=True)
        )
        files[f"{CASCADES}/{snapshot.day}-{number}.csv"] = _csv((*RUN_COLUMNS, *map(str, vectors.days)), rows)
    return files


def _supplied(used: Used) -> dict[str, bytes]:
    tables = {}
    for table, items in SUPPLIED_ITEMS.items():
        rows: dict[tuple[date, str], dict[str, float]] = {}
        for key, amount in sorted(used.supplied.items()):
            if key.table == table:
                rows.setdefault((key.day, _text(key.portfolio)), {})[key.item] = amount
        keys = ("date", *filter(None, [SUPPLIED_BY.get(table)]))
        if rows:
            body = ([*key[: len(keys)], *map(rows[key].get, items)] for key in sorted(rows))
            tables[f"{table}.csv"] = _csv([*keys, *items], body)
    return tables


def _records(records: Records) -> dict[str, bytes]:
    return {
        f"{name}.csv": _csv(
            columns := list(INPUT_TABLES[name].entries),
            ([_text(cell) if isinstance(cell, str) else cell for cell in map(row.get, columns)] for row in rows),
        )
        for name, rows in records.items()
    }


def book_files(used: Used) -> dict[str, bytes]:
    book, snapshots = used.book, snapshots_used(used.book, used.history)
    factors = book.factors.bearing_on(used.factors)
    placements = [
        (_text(portfolio), _text("/".join(path)), "" if day == ALWAYS else day)
        for portfolio, dated in sorted(book.units.items())
        for day, path in dated.entries
        if day <= max(used.measured)
    ]
    return (
        {
            SETTINGS_FILE: _settings(used),
            "factors.csv": _csv(FACTOR_COLUMNS, map(_factor_row, factors)),
            "market/quotes.csv": _csv(("date", "factor", "value"), _quotes(used, factors)),
            "portfolios.csv": _csv(("portfolio", "business_unit", "date"), placements),
            "positions.csv": _csv(
                ("date", "portfolio", *COLUMNS), _positions([s for s in snapshots if s.kind == POSITIONS])
            ),
        }
        | _vector_files([s for s in snapshots if s.kind == VECTORS])
        | _cascade_files(used)
        | _supplied(used)
        | _records(used.records)
    )
