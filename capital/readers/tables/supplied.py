"""The tables of figures that a bank supplies: P&L, earlier VaR, and charges."""

from collections.abc import Collection, Iterable
from datetime import date

import numpy as np

from capital.engine.book.scales import FEWEST_VALUES, PNL_ITEMS, mismatched_scales
from capital.engine.book.supplied import SUPPLIED_BY, SUPPLIED_ITEMS, WHOLE_ENTITY, SuppliedKey
from capital.engine.core.arrays import Days, number_or_none
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.cells.table import Table
from capital.readers.tables.parts import Part, warnings_among
from capital.readers.tables.plausibility import warn_of_codes
from capital.readers.tables.portfolios import read_portfolio_names

WITHDRAWN = "none"
"""The word in a cell that withdraws a figure that was supplied earlier."""
LARGEST_AMOUNT = 1e18
SIGNED_ITEMS = (*PNL_ITEMS, "value")
BACKTESTED_TABLES = ("pnl", "history")
NOT_A_BUSINESS_DAY = "not_a_business_day"


def read_supplied(
    kind: str, table: Table, portfolios: Collection[str], calendar: Calendar
) -> tuple[dict[SuppliedKey, float | None], list[Finding]]:
    """Reads the table that has the name `kind` in SUPPLIED_ITEMS. A figure that is withdrawn is None."""
    table.require("date")
    items = [item for item in SUPPLIED_ITEMS[kind] if item in table]
    if not items:
        raise InputError(f"{table.source} needs one of the columns {', '.join(SUPPLIED_ITEMS[kind])}.")
    days = table.dates("date", required=True)
    owners = _read_owners(kind, table, portfolios)
    used_columns = ["date", *items]
    if kind in SUPPLIED_BY:
        used_columns.append(SUPPLIED_BY[kind])
    findings = table.ignored_columns(used_columns)

    figures: dict[SuppliedKey, float | None] = {}
    amounts_by_item = {item: _read_amounts(table, item) for item in items}
    for item, amounts in amounts_by_item.items():
        for row, amount in amounts.items():
            key = SuppliedKey(kind, item, days[row].item(), owners[row])
            if figures.setdefault(key, amount) != amount:
                whose = f" for {key.portfolio}" if key.portfolio else ""
                raise InputError(f"{table.locate(row)} gives a second {item}{whose} on {key.day}. Keep one.")
    _warn_of_implausible_amounts(table, amounts_by_item)
    if kind in BACKTESTED_TABLES:
        findings += _report_days_off(table, days, calendar)
    return figures, findings


def supplied_parts(kind: str, keys: Iterable[SuppliedKey], findings: Iterable[Finding]) -> list[Part]:
    """A part for each portfolio or factor that a file has figures for."""
    # No statement uses the figures of a day off, so that warning is for whoever loads them.
    warnings = warnings_among(finding for finding in findings if finding.code != NOT_A_BUSINESS_DAY)
    days_by_owner: dict[str, list[date]] = {}
    for key in keys:
        days_by_owner.setdefault(key.portfolio, []).append(key.day)
    return [Part(kind, owner, warnings, min(days), max(days)) for owner, days in days_by_owner.items()]


def _warn_of_implausible_amounts(table: Table, amounts_by_item: dict[str, dict[int, float | None]]) -> None:
    for item, amounts in amounts_by_item.items():
        values = np.array(list(amounts.values()), float)
        # Among a few round figures, one that happens to be a code would stand apart.
        if len(np.unique(values)) >= FEWEST_VALUES:
            warn_of_codes(table, values, f"the column {item}")
    for finding in mismatched_scales({item: amounts.values() for item, amounts in amounts_by_item.items()}):
        table.warn(finding.code, finding.message, finding.subject)


def _read_owners(kind: str, table: Table, portfolios: Collection[str]) -> list[str]:
    """For each row, the portfolio or factor whose figures it gives, or WHOLE_ENTITY."""
    column = SUPPLIED_BY.get(kind)
    if column is None:
        return [WHOLE_ENTITY] * len(table)
    required = kind != "pnl"  # P&L without a portfolio is that of the whole entity.
    if required:
        table.require(column)
    if column == "portfolio":
        return read_portfolio_names(table, portfolios, required=required).tolist()
    return table.texts(column, required=True).tolist()


def _read_amounts(table: Table, item: str) -> dict[int, float | None]:
    """The column's amounts by row, with None for one that is withdrawn. Empty cells are passed over."""
    amounts = table.numbers(item, also_missing=WITHDRAWN, unit=NO_UNIT)
    table.refuse(np.abs(amounts) > LARGEST_AMOUNT, item, "is too large to be an amount of money. Correct it.")
    if item == "count":
        table.refuse(amounts % 1 > 0, item, "is not a whole number of trades. Correct it.")
    if item not in SIGNED_ITEMS:
        table.refuse(amounts < 0, item, "is negative. Give it as a positive amount.")
    is_stated = ~np.isnan(amounts) | table.marked(item, WITHDRAWN)
    return {row: number_or_none(amounts[row]) for row in np.flatnonzero(is_stated).tolist()}


def _report_days_off(table: Table, days: Days, calendar: Calendar) -> list[Finding]:
    days_off = np.unique(days[~np.is_busday(days, busdaycal=calendar.rules)])
    if not len(days_off):
        return []
    message = f"these are not {calendar.name} business days, so no backtest uses them: {listed(days_off)}."
    return [Finding(NOT_A_BUSINESS_DAY, "warning", f"{table.source}: {message}")]
