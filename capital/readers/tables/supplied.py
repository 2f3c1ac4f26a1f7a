"""The tables of figures that a bank supplies: P&L, earlier VaR, and charges."""

from collections.abc import Collection

import numpy as np

from capital.engine.book.supplied import SUPPLIED_BY, SUPPLIED_ITEMS, WHOLE_ENTITY, SuppliedKey
from capital.engine.core.arrays import number_or_none
from capital.engine.core.calendars import Calendar
from capital.engine.core.errors import InputError
from capital.engine.core.findings import Finding, listed
from capital.readers.cells.amounts import NO_UNIT
from capital.readers.portfolios import read_portfolio_names
from capital.readers.table import Table

WITHDRAWN, LARGEST_AMOUNT = "none", 1e18
SIGNED_ITEMS = ("actual", "hypothetical", "risk_theoretical")


def read_supplied(
    kind: str, table: Table, portfolios: Collection[str], calendar: Calendar
) -> tuple[dict[SuppliedKey, float | None], list[Finding]]:
    table.require("date")
    items = [item for item in SUPPLIED_ITEMS[kind] if item in table]
    if not items:
        raise InputError(f"{table.source} needs one of the columns {', '.join(SUPPLIED_ITEMS[kind])}.")
    days = table.dates("date", required=True)
    names = [WHOLE_ENTITY] * len(table)
    if (owner := SUPPLIED_BY.get(kind)) and kind != "pnl":
        table.require(owner)
    if owner == "portfolio":
        names = read_portfolio_names(table, portfolios, required=kind != "pnl").tolist()
    elif owner:
        names = table.texts(owner, required=True).tolist()
    findings = table.ignored_columns(["date", *items, *filter(None, [owner])])

    figures: dict[SuppliedKey, float | None] = {}
    for item in items:
        amounts, withdrawn = table.numbers(item, also_missing=WITHDRAWN, unit=NO_UNIT), table.marked(item, WITHDRAWN)
        table.refuse(np.abs(amounts) > LARGEST_AMOUNT, item, "is too large to be an amount of money. Correct it.")
        if item not in SIGNED_ITEMS:
            table.refuse(amounts < 0, item, "is negative. Give it as a positive amount.")
        for row in np.flatnonzero(~np.isnan(amounts) | withdrawn).tolist():
            key = SuppliedKey(kind, item, days[row].item(), names[row])
            amount = number_or_none(amounts[row])
            if figures.setdefault(key, amount) != amount:
                whose = f" for {key.portfolio}" if key.portfolio else ""
                raise InputError(f"{table.locate(row)} gives a second {item}{whose} on {key.day}. Keep one.")

    off_days = np.unique(days[~np.is_busday(days, busdaycal=calendar.rules)])
    if len(off_days) and kind in ("pnl", "history"):
        message = f"{table.source}: these are not {calendar.name} business days, so no backtest uses them: "
        findings.append(Finding("not_a_business_day", "warning", f"{message}{listed(off_days)}."))
    return figures, findings
