"""The portfolios table and the positions table."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.arrays import Ints, Texts
from capital.engine.errors import InputError, Problems
from capital.engine.factors import FactorSet
from capital.engine.findings import Finding, counted
from capital.engine.positions import COLUMNS, ColumnKind, Positions, Snapshot
from capital.engine.pricing.registry import MATURING_TYPES, claims_of
from capital.engine.pricing.terms import Terms
from capital.readers.table import Table

PLACEMENT_COLUMNS = ("portfolio", "business_unit", "date")
EMPTY_PORTFOLIO = "none"


@dataclass(frozen=True)
class Placement:
    portfolio: str
    unit: tuple[str, ...]
    effective: date | None = None


def read_placements(table: Table) -> list[Placement]:
    table.require("portfolio", "business_unit")
    names, paths = table.texts("portfolio", required=True).tolist(), table.texts("business_unit").tolist()
    placements: dict[tuple[str, date | None], Placement] = {}
    for row, (name, path, day) in enumerate(zip(names, paths, table.dates("date").tolist(), strict=True)):
        placement = Placement(name, tuple(part.strip() for part in path.split("/") if part.strip()), day)
        if placements.setdefault((name, day), placement) != placement:
            raise InputError(f"{table.locate(row)}: {name} is already in another business unit. Keep one row.")
    return list(placements.values())


def read_portfolio_names(table: Table, known: Collection[str], *, required: bool = True) -> Texts:
    names = table.texts("portfolio", required=required)
    unknown = ~np.isin(names, ["", *known])
    table.refuse(unknown, "portfolio", "is not a portfolio. Add it to the portfolios, or correct the name.")
    return names


def _column(table: Table, name: str, kind: ColumnKind) -> np.ndarray:
    if kind == "number":
        return table.numbers(name)
    if kind == "date":
        return table.dates(name)
    texts = table.texts(name)
    return texts if kind == "text" else np.strings.upper(texts) if kind == "code" else np.strings.lower(texts)


def _groups(keys: np.ndarray, rows: Ints) -> list[Ints]:
    """The rows, split by their key."""
    ordered = rows[keys[rows].argsort(stable=True)]
    return np.split(ordered, np.flatnonzero(keys[ordered][1:] != keys[ordered][:-1]) + 1) if len(rows) else []


def _snapshot(table: Table, positions: Positions, rows: Ints, portfolio: str, day: date) -> Snapshot:
    held = rows[positions["type"][rows] != EMPTY_PORTFOLIO]
    if 0 < len(held) < len(rows):
        raise InputError(
            f"{table.locate(int(np.setdiff1d(rows, held)[0]))} empties {portfolio} on {day}, and other rows "
            "give it positions on that day. Keep one or the other."
        )
    _, first = np.unique(positions["id"][held], return_index=True)
    if len(first) < len(held):
        repeated = np.isin(np.arange(len(table)), np.delete(held, first))
        table.refuse(repeated, "id", f"appears twice in {portfolio} on {day}. Give each position its own id.")
    return Snapshot.of(portfolio, day, positions.take(held))


def read_snapshots(
    table: Table, portfolios: Collection[str], factors: FactorSet, currency: str
) -> tuple[list[Snapshot], list[Finding]]:
    """Refuses any position that cannot be priced on its snapshot's date."""
    table.require("date", "portfolio", "id", "type", "quantity")
    problems, columns = Problems(), {}
    for name, kind in COLUMNS.items():
        with problems.gathering():
            if name in table:
                columns[name] = _column(table, name, kind)
    with problems.gathering():
        days = table.dates("date", required=True)
    with problems.gathering():
        names = read_portfolio_names(table, portfolios)
    problems.raise_any()

    positions, findings = Positions(columns), table.ignored_columns(["date", "portfolio", *COLUMNS])
    is_held = positions["type"] != EMPTY_PORTFOLIO
    table.refuse(is_held & (positions["id"] == ""), "id", "is empty. Give each position an id.")
    never_matures = ~np.isin(positions["type"], MATURING_TYPES) & ~np.isnat(positions["maturity"])
    if never_matures.any():
        columns["maturity"][never_matures] = np.datetime64("NaT", "D")
        message = (
            f"{table.locate(int(never_matures.argmax()))}: the maturity was not used, since the type has none "
            f"({counted(int(never_matures.sum()), 'row')})."
        )
        findings.append(Finding("ignored_maturity", "warning", message))

    def locate(row: int) -> str:
        return f"{table.locate(row)}, position {positions['id'][row]}"

    snapshots = []
    for of_day in _groups(days, np.arange(len(table))):
        day = days[of_day[0]].item()
        with problems.gathering():
            claims_of(Terms(positions, of_day[is_held[of_day]], day, factors, locate), currency)
        for rows in _groups(names, of_day):
            with problems.gathering():
                snapshots.append(_snapshot(table, positions, rows, str(names[rows[0]]), day))
    problems.raise_any()
    return snapshots, findings
