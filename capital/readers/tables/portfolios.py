"""The table of portfolios, and the table of their positions."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from capital.engine.book.positions import COLUMNS, Positions
from capital.engine.book.snapshots import Snapshot
from capital.engine.core.arrays import Ints, Texts, groups
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError, Problems
from capital.engine.core.findings import Finding, listed
from capital.engine.market.factor_set import FactorSet
from capital.engine.pricing.registry import claims_of, has_trait
from capital.engine.pricing.terms import Terms, Valuation
from capital.readers.cells.table import Table
from capital.readers.spellings.vocabulary import as_it_looks
from capital.readers.tables.parts import warnings_among
from capital.readers.tables.position_doubts import Doubt, unread_columns
from capital.readers.tables.position_terms import clear_unread_terms, read_term
from capital.readers.tables.quantities import Quantities

PLACEMENT_COLUMNS = ("portfolio", "business_unit", "date")
EMPTY_PORTFOLIO = "none"
"""The type of a row that says that its portfolio holds nothing on that day."""


@dataclass(frozen=True)
class Placement:
    """A portfolio's place among the business units."""

    portfolio: str
    unit: tuple[str, ...]
    """The path to its business unit, from the top."""
    effective: date | None = None
    """The day from which it holds, or None if it always has."""


def read_placements(table: Table) -> list[Placement]:
    """Reads the table of portfolios, in which a business unit is a path such as Markets/Rates."""
    table.require("portfolio", "business_unit")
    names = table.texts("portfolio", required=True).tolist()
    paths = table.texts("business_unit").tolist()
    days = table.dates("date").tolist()
    placements: dict[tuple[str, date | None], Placement] = {}
    for row, (name, path, day) in enumerate(zip(names, paths, days, strict=True)):
        unit = tuple(part.strip() for part in path.split("/") if part.strip())
        placement = placements.setdefault((name, day), Placement(name, unit, day))
        if placement.unit != unit:
            raise InputError(f"{table.locate(row)}: {name} is already in another business unit. Keep one row.")
    return list(placements.values())


def read_portfolio_names(table: Table, known: Collection[str], *, required: bool = True) -> Texts:
    """The column `portfolio`. A name that looks like just one of the known names is taken for it."""
    names = table.texts("portfolio", required=required)
    allowed = ["", *known]
    if not np.isin(names, allowed).all():
        counts = Counter(as_it_looks(name) for name in known)
        by_looks = {as_it_looks(name): name for name in known if counts[as_it_looks(name)] == 1}
        names = table.texts("portfolio", case=lambda name: by_looks.get(as_it_looks(name), name))
        problem = "is not a portfolio. Add it to the portfolios, or correct the name."
        table.refuse(~np.isin(names, allowed), "portfolio", problem)
    return names


def rows_by_portfolio(portfolio_names: Texts, rows: Ints) -> dict[str, Ints]:
    """Divides some of a table's rows by their portfolio. `portfolio_names` is the whole column."""
    divided = {}
    for members in groups(portfolio_names[rows]):
        portfolio_rows = rows[members]
        divided[str(portfolio_names[portfolio_rows[0]])] = portfolio_rows
    return divided


def read_snapshots(
    table: Table, portfolios: Collection[str], factors: FactorSet, currency: str, calendar: Calendar
) -> tuple[list[Snapshot], list[Finding]]:
    """A snapshot for each portfolio and day. A position that cannot be priced on its day is refused.

    Each snapshot has the warnings that concern it. The findings beside them are for the table as a whole.
    """
    table.require("date", "portfolio", "id", "type", "quantity")
    problems = Problems()
    columns = {}
    for name in COLUMNS:
        with problems.gathering():
            if name in table:
                columns[name] = read_term(table, name)
    with problems.gathering():
        days = table.dates("date", required=True)
    with problems.gathering():
        portfolio_names = read_portfolio_names(table, portfolios)
    problems.raise_any()

    positions = Positions(columns)
    is_held = positions["type"] != EMPTY_PORTFOLIO
    table.refuse(is_held & (positions["id"] == ""), "id", "is empty. Give each position an id.")
    doubts = clear_unread_terms(table, positions) + _settle_quantities(table, positions, factors)
    # These stay in their snapshot, and drop out of the day's holdings like any other position that has matured.
    matures_on_its_day = is_held & (positions["maturity"] == days)
    is_priced = is_held & ~matures_on_its_day
    if matures_on_its_day.any():
        names = listed(positions["id"][matures_on_its_day])
        table.note("matured_position", f"these positions mature on their snapshot's date, and drop out: {names}.")

    def locate(row: int) -> str:
        return f"{table.locate(row)}, position {positions['id'][row]}"

    snapshots = []
    for day_rows in groups(days):
        day = days[day_rows[0]].item()
        with problems.gathering():
            valuation = Valuation(day, calendar, factors, locate, days)
            _require_priceable(Terms(positions, day_rows[is_priced[day_rows]], valuation), currency)
        # A day's portfolios share one warning, so that its statement has one and not one for each.
        warnings_of_day = {doubt: doubt.among(day_rows) for doubt in doubts}
        for portfolio, rows in rows_by_portfolio(portfolio_names, day_rows).items():
            warnings = list(table.findings)
            for doubt in doubts:
                if doubt.is_affected[rows].any():
                    warnings += warnings_of_day[doubt]
            with problems.gathering():
                snapshot = _snapshot(table, positions, rows, portfolio, day)
                snapshots.append(replace(snapshot, warnings=warnings_among(warnings)))
    problems.raise_any()

    findings = []
    for doubt in doubts:
        findings += doubt.among(np.arange(len(table)))
    return snapshots, findings


def _settle_quantities(table: Table, positions: Positions, factors: FactorSet) -> list[Doubt]:
    """Works the columns that qualify a quantity into it. Any column that is then left over is unread."""
    quantities = Quantities(table, positions, factors)
    quantities.restate()
    unread = table.unread_columns(["date", "portfolio", *COLUMNS, *quantities.columns_seen])
    if unread:
        table.note("ignored_column", f"these columns were not used: {listed(column.name for column in unread)}.")
    return quantities.doubts + unread_columns(table, unread)


def _require_priceable(terms: Terms, currency: str) -> None:
    """Making the positions' claims checks all their terms. The claims themselves are not kept."""
    for _ in claims_of(terms, currency):
        pass


def _snapshot(table: Table, positions: Positions, rows: Ints, portfolio: str, day: date) -> Snapshot:
    is_held = positions["type"][rows] != EMPTY_PORTFOLIO
    if is_held.any() and not is_held.all():
        raise InputError(
            f"{table.locate(int(rows[~is_held].min()))} empties {portfolio} on {day}, and other rows "
            "give it positions on that day. Keep one or the other."
        )
    held_rows = rows[is_held]
    repeated_rows = _rows_with_repeated_id(positions, held_rows)
    if len(repeated_rows):
        is_repeated = np.isin(np.arange(len(table)), repeated_rows)
        table.refuse(is_repeated, "id", f"appears twice in {portfolio} on {day}. Give each position its own id.")
    return Snapshot.of(portfolio, day, positions.take(held_rows))


def _rows_with_repeated_id(positions: Positions, rows: Ints) -> Ints:
    """The rows of a schedule of payments share their id, and are told apart by their dates."""
    keys = positions["id"][rows]
    is_payment = has_trait(positions["type"][rows], "has_row_per_payment")
    if is_payment.any():
        payment_dates = positions["maturity"][rows].astype("U10")
        keys = np.strings.add(keys, np.where(is_payment, payment_dates, ""))
    _, first_uses = np.unique(keys, return_index=True)
    return np.delete(rows, first_uses)
