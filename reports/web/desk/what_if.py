"""VaR, stressed VaR and capital after trades are added, scaled or removed. Nothing is stored."""

import csv
import io
from contextlib import suppress

import numpy as np

from capital.engine.book.snapshots import Snapshot
from capital.engine.core.errors import InputError
from capital.engine.risk.explain.trades import Resize, after_trades, measured_again
from capital.readers.portfolios import read_snapshots
from capital.readers.table import Table as FileTable
from reports.documents.blocks import Column, Row, Section, Table, Text
from reports.models import Statement
from reports.selectors.stored_day import Stored
from reports.web.desk.outlook import Outlook

NEW_TRADES = "New trades"
LABELS = {"var": "VaR, 10 days", "stressed_var": "Stressed VaR, 10 days"}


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


def _between_weekly_runs(statement: Statement, stored: Stored) -> tuple[float | None, dict[str, np.ndarray], str]:
    """A stressed VaR for a day that has none, the vectors to change, and what makes it an estimate."""
    with suppress(InputError):
        if (figure := measured_again(stored.book, statement.day, "stressed_var")) is not None:
            return figure, stored.vectors, ""
        term = statement.data["capital"]["stressed_var"]
        results = statement.entity.results.filter(day=term["latest_date"], pk__lte=statement.sources["last_result"])
        vectors = Stored(last).vectors if (last := results.first()) else {}
        if np.array_equal(vectors.get("portfolios", []), stored.vectors["portfolios"]):
            caveat = f"Stressed VaR is weekly, so the changes are added to the positions of {term['latest_date']}."
            return term["latest"], vectors | stored.vectors, caveat
    return None, stored.vectors, ""


def what_if(statement: Statement, stored: Stored, resizes: list[Resize], new_trades: str) -> Section:
    figures = {name: stored.result.summary[f"{name}_10d"] for name in LABELS}
    vectors, caveat, is_weekly = stored.vectors, "", figures["stressed_var"] is None
    if is_weekly:
        figures["stressed_var"], vectors, caveat = _between_weekly_runs(statement, stored)
    after, is_exact = after_trades(stored.book, statement.day, vectors, figures, resizes, _added(stored, new_trades))
    outlook = Outlook(statement.data, statement.entity.business_days)
    before = {name: figures[name] for name in after}
    count, days = outlook.count_on(statement.day), outlook.rules.average_days
    lines = [(LABELS[name], before[name], after[name]) for name in after]
    lines += [
        (label, outlook.capital(ahead, count, before), outlook.capital(ahead, count, after))
        for label, ahead in (
            ("Own funds requirement, that day", 0),
            (f"Own funds requirement, if held for {days} days", days),
        )
    ]
    columns = [Column(statement.entity.currency), *(Column(label, "amount") for label in ("Now", "After", "Change"))]
    caveats = [
        "The book is too large to run the official method on it here. Each figure moves in proportion to that of a"
        " simpler method, and a close can differ by a third or more."
    ] * (not is_exact)
    caveats += [caveat] * bool(caveat)
    caveats += ["Stressed VaR could not be computed for this day, so the requirement leaves out its change."] * (
        "stressed_var" not in after
    )
    notes = ["No official figure changes. The multiplier is held as it is."]
    notes += ["A change in stressed VaR counts from its next weekly run."] * (is_weekly and "stressed_var" in after)
    table = Table(columns, [Row([label, now, then, then - now]) for label, now, then in lines])
    title = "After these changes" + ": an estimate" * bool(caveats)
    return Section(title, [table, *map(Text, caveats), Text(" ".join(notes), is_note=True)])
