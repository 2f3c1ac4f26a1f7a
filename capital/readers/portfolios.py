"""The portfolios table and the positions table."""

from collections import Counter, deque
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np

from capital.engine.book.positions import COLUMNS, LABELS, ColumnKind, Positions, blank_column, is_blank
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.arrays import Ints, Texts, groups
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, counted
from capital.engine.market.factor_set import FactorSet
from capital.engine.pricing.registry import POSITION_TYPES, claims_of
from capital.engine.pricing.terms import Terms, Valuation
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.table import Table
from capital.readers.vocabulary import as_it_looks

PLACEMENT_COLUMNS = ("portfolio", "business_unit", "date")
EMPTY_PORTFOLIO = "none"
# Exports often fill these on every row.
HARMLESS_TERMS = ("underlying", "maturity", "strike", "coupon", "frequency", "volatility")
TERM_UNITS = {"coupon": "percent", "fixing": "percent", "recovery": "percent", "margin": "bp"}
LETTER_CASES = {"code": str.upper, "word": str.lower}
STRUCK_IN_PERCENT = ("cap", "floor", "payer_swaption", "receiver_swaption")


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
    if unknown.any():
        looks = Counter(map(as_it_looks, known))
        spellings = {as_it_looks(name): name for name in known if looks[as_it_looks(name)] == 1}
        names = table.texts("portfolio", case=lambda name: spellings.get(as_it_looks(name), name))
        unknown = ~np.isin(names, ["", *known])
    table.refuse(unknown, "portfolio", "is not a portfolio. Add it to the portfolios, or correct the name.")
    return names


def _column(table: Table, name: str, kind: ColumnKind) -> np.ndarray:
    def strike_units() -> Texts:
        return np.where(np.isin(_column(table, "type", "word"), STRUCK_IN_PERCENT), "percent", NO_UNIT)

    if kind == "number":
        unit = strike_units if name == "strike" else TERM_UNITS.get(name, NO_UNIT)
        return table.numbers(name, unit=unit, any_currency=True)
    if kind == "date":
        return table.dates(name)
    return table.texts(name, case=LETTER_CASES.get(kind))


def _drop_unread_terms(table: Table, positions: Positions) -> list[Finding]:
    """A term that a type does not read may mean another product than the one that would be priced."""
    findings, types = [], positions["type"]
    type_of_row = {str(types[rows[0]]): rows for rows in groups(types)}
    for name, column in positions.columns.items():
        unread = np.zeros(len(positions), bool)
        for type_name in type_of_row.keys() & POSITION_TYPES.keys():
            position_type = POSITION_TYPES[type_name]
            unread[type_of_row[type_name]] = name not in (
                *LABELS,
                *position_type.needs,
                *position_type.takes,
            )
        if (unread := unread & ~is_blank(column)).any():
            if name not in HARMLESS_TERMS:
                table.refuse(unread, name, "is no term of this position's type. Leave it empty, or change the type.")
            column[unread] = blank_column(COLUMNS[name], 1)
            where, count = table.locate(int(unread.argmax())), counted(int(unread.sum()), "row")
            findings.append(
                Finding(
                    "ignored_term", "warning", f"{where}: the {name} was not used, since the type has none ({count})."
                )
            )
    return findings


def _snapshot(table: Table, positions: Positions, rows: Ints, portfolio: str, day: date) -> Snapshot:
    held = rows[positions["type"][rows] != EMPTY_PORTFOLIO]
    if 0 < len(held) < len(rows):
        raise InputError(
            f"{table.locate(int(np.setdiff1d(rows, held)[0]))} empties {portfolio} on {day}, and other rows "
            "give it positions on that day. Keep one or the other."
        )
    # The rows of a cash-flow schedule share their id.
    keys, is_flow = positions["id"][held], positions["type"][held] == "cash_flow"
    if is_flow.any():
        keys = np.strings.add(keys, np.where(is_flow, positions["maturity"][held].astype("U10"), ""))
    _, first = np.unique(keys, return_index=True)
    if len(first) < len(held):
        repeated = np.isin(np.arange(len(table)), np.delete(held, first))
        table.refuse(repeated, "id", f"appears twice in {portfolio} on {day}. Give each position its own id.")
    return Snapshot.of(portfolio, day, positions.take(held))


def read_snapshots(
    table: Table, portfolios: Collection[str], factors: FactorSet, currency: str, calendar: Calendar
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
    findings += _drop_unread_terms(table, positions)

    def locate(row: int) -> str:
        return f"{table.locate(row)}, position {positions['id'][row]}"

    snapshots = []
    for of_day in groups(days):
        day = days[of_day[0]].item()
        with problems.gathering():
            terms = Terms(positions, of_day[is_held[of_day]], Valuation(day, calendar, factors, locate, days))
            deque(claims_of(terms, currency), maxlen=0)
        for rows in (of_day[members] for members in groups(names[of_day])):
            with problems.gathering():
                snapshots.append(_snapshot(table, positions, rows, str(names[rows[0]]), day))
    problems.raise_any()
    return snapshots, findings
