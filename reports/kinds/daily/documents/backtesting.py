"""The backtesting document: VaR against P&L, and each exception."""

from typing import Any

from backtesting.statistics.ledger import SERIES
from reports.documents.blocks import (
    Block,
    Cell,
    Chart,
    Column,
    Document,
    Figure,
    KeyFigures,
    Plot,
    Row,
    Section,
    Table,
    Text,
)
from reports.documents.formatting import shown
from reports.kinds import Content
from reports.kinds.daily.documents.days import daily_rows, daily_table
from reports.kinds.daily.documents.multiplier import count_cell, multiplier_figure, multiplier_workings, zone_figure
from reports.kinds.sections.common import currency_of, day_of, statement_document
from reports.kinds.sections.validation import validation_sections
from reports.kinds.stamp import Stamp

EXCEPTIONS = "Exceptions"
HYPOTHETICAL_SOURCES = {
    "model": "Hypothetical P&L comes from the model's own pricing, so it cannot reveal a missing risk factor.",
    "supplied": "Hypothetical P&L was supplied by the bank.",
    "mixed": "Hypothetical P&L was supplied by the bank where it has a series, and elsewhere comes from the model's "
    "own pricing, which cannot reveal a missing risk factor.",
}


def comparison_blocks(content: Content) -> list[Block]:
    """The chart of one-day VaR against both P&L series."""
    rows = [row for row in daily_rows(content) if row["tested"]]
    if not rows:
        return [Text("No day has been tested yet. The first test follows the next close.")]

    def at_exception(row: dict[str, Any]) -> float | None:
        losses = [row[series] or 0.0 for series in SERIES if row[f"{series}_exception"]]
        return min(losses, default=None)

    plots = [Plot("Hypothetical P&L", "bars", [row["hypothetical"] for row in rows], "daily_hypothetical")]
    if content["backtest"]["counts"]["actual"] is not None:
        plots.append(Plot("Actual P&L", "dots", [row["actual"] for row in rows], "daily_actual"))
    plots.append(Plot("One-day VaR, as a loss", "line", [row["limit"] for row in rows], "daily_limit"))
    plots.append(Plot("Exception", "rings", [at_exception(row) for row in rows]))
    chart = Chart("One-day VaR against daily P&L", currency_of(content), [row["date"] for row in rows], plots)
    return [chart, Text(HYPOTHETICAL_SOURCES[content["backtest"]["hypothetical_source"]], is_note=True)]


def contributors_text(exception: dict[str, Any]) -> str:
    if exception["excess"] is None:
        return "No P&L for the day" if exception["pnl"] is None else "No VaR for the previous day"
    return "; ".join(f"{each['portfolio']} {shown(each['pnl'])}" for each in exception["contributors"])


def exceptions_table(exceptions: list[dict[str, Any]], currency: str) -> Table:
    columns = [
        Column("Date", "date"),
        Column("P&L series"),
        Column(f"P&L ({currency})", "amount", "pnl"),
        Column(f"VaR ({currency})", "amount", "var"),
        Column(f"Excess ({currency})", "amount"),
        Column("Largest losses, by portfolio"),
    ]
    rows = []
    for each in exceptions:
        series = each["series"].capitalize() + " (excluded)" * each["excluded"]
        excess = Cell(each["excess"], formula="-{pnl}-{var}" if each["excess"] is not None else "")
        rows.append(Row([day_of(each["date"]), series, each["pnl"], each["var"], excess, contributors_text(each)]))
    return Table(columns, rows)


def exception_blocks(content: Content) -> list[Block]:
    exceptions, context = content["backtest"]["exceptions"], content["context"]
    if not exceptions:
        return [Text("No loss exceeded the VaR.")]
    notes = {note["date"]: note for note in context["explanations"]}
    exclusions = {exclusion["date"]: exclusion["reason"] for exclusion in context["exclusions"]}
    losses = {each["date"] for each in exceptions if each["excess"] is not None}
    rows = []
    for day in sorted(losses | ({each["date"] for each in exceptions} & (notes.keys() | exclusions.keys()))):
        note = notes.get(day, {})
        remarks = [note.get("commentary"), f"Excluded: {exclusions[day]}" if day in exclusions else None]
        notified = day_of(note["notified"]) if note.get("notified") else "Not recorded"
        rows.append(
            Row([day_of(day), note.get("cause", "Not yet explained"), " ".join(filter(None, remarks)), notified])
        )
    columns = [Column("Date", "date"), Column("Cause"), Column("Commentary"), Column("Supervisor notified", "date")]
    return [exceptions_table(exceptions, currency_of(content)), *([Table(columns, rows)] if rows else [])]


def backtesting_document(content: Content, stamp: Stamp) -> Document:
    test, rules = content["backtest"], content["rules"]
    expected = f"{test['observations'] * (1 - rules['var_confidence']):.1f} expected of a correct model"
    figures = [
        zone_figure(content, EXCEPTIONS),
        *(
            Figure(f"Exceptions, {s} P&L", count_cell(content, s, f"exceptions_{s}"), expected, EXCEPTIONS)
            for s in SERIES
        ),
        multiplier_figure(content, "var", "Factor for VaR", ""),
    ]
    keys = ["date", "limit", "hypothetical", "actual", "hypothetical_exception", "actual_exception"]
    tested = [row for row in daily_rows(content) if row["tested"]]
    annex = [Section(f"Annex: the tested days ({currency_of(content)})", [daily_table(tested, keys)], shown="annex")]
    sections = [
        Section("Summary", [KeyFigures(figures)]),
        Section("VaR against P&L", comparison_blocks(content)),
        Section(EXCEPTIONS, exception_blocks(content)),
        *validation_sections(content),
        *multiplier_workings(content),
        *(annex if tested else []),
    ]
    return statement_document(content, stamp, "Backtesting of value-at-risk", "CRR Article 366", sections)
