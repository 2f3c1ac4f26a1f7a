"""VaR, stressed VaR and capital after trades are added, scaled or removed. Nothing is stored."""

import csv
import io

from capital.engine.errors import InputError
from capital.engine.explain.trades import Resize, after_trades
from capital.engine.snapshots import Snapshot
from capital.readers.portfolios import read_snapshots
from capital.readers.table import Table as FileTable
from reports.desk.outlook import Outlook
from reports.desk.stored import Stored
from reports.documents.layout import Column, Row, Section, Table, Text
from reports.models import Statement

NEW_TRADES = "New trades"


def _added(stored: Stored, text: str) -> list[Snapshot]:
    """Rows as in a positions file, which may be pasted from a spreadsheet. They need no date, portfolio or id."""
    header, *rows = [line for line in text.splitlines() if line.strip()] or [""]
    if not rows:
        return []
    book, separator, table = stored.book, max("\t;,", key=header.count), io.StringIO()
    names, *trades = csv.reader([header, *rows], delimiter=separator)
    kept = [place for place, name in enumerate(names) if name.strip().lower() not in ("date", "portfolio", "id")]
    if any(len(trade) > len(names) for trade in trades):
        raise InputError(f"{NEW_TRADES}: a line has more cells than the first line has names.")
    lines = [
        [stored.result.day, NEW_TRADES, f"new {n}", *(trade[p] if p < len(trade) else "" for p in kept)]
        for n, trade in enumerate(trades, 1)
    ]
    csv.writer(table, delimiter=separator).writerows([["date", "portfolio", "id", *(names[p] for p in kept)], *lines])
    snapshots, findings = read_snapshots(
        FileTable.read(NEW_TRADES, table.getvalue().encode()), [NEW_TRADES], book.factors, book.currency, book.calendar
    )
    if warnings := [finding.message for finding in findings if finding.severity == "warning"]:
        raise InputError(*warnings)
    return snapshots


def what_if(statement: Statement, stored: Stored, resizes: list[Resize], new_trades: str) -> Section:
    summary, outlook = stored.result.summary, Outlook(statement.data, statement.entity.business_days)
    official = {"var": summary["var_10d"], "stressed_var": summary["stressed_var_10d"]}
    after, is_exact = after_trades(
        stored.book, statement.day, stored.vectors, official, resizes, _added(stored, new_trades)
    )
    count, days = outlook.count_on(statement.day), outlook.rules.average_days
    lines = [
        (label, official[name], after[name])
        for name, label in (("var", "VaR, 10 days"), ("stressed_var", "Stressed VaR, 10 days"))
        if name in after
    ]
    lines += [
        (label, outlook.capital(ahead, count), outlook.capital(ahead, count, after))
        for label, ahead in (
            ("Own funds requirement, that day", 0),
            (f"Own funds requirement, if held for {days} days", days),
        )
    ]
    columns = [Column(statement.entity.currency), *(Column(label, "amount") for label in ("Now", "After", "Change"))]
    notes = ["No official figure changes. The multiplier is held as it is."]
    notes += ["The official method needs more than the stored vectors, so these are estimates."] * (not is_exact)
    notes += ["This day has no stressed VaR, so the last one is held."] * ("stressed_var" not in after)
    rows = [Row([label, now, then, then - now]) for label, now, then in lines]
    return Section("After these changes", [Table(columns, rows), Text(" ".join(notes), is_note=True)])
