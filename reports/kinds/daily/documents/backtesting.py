"""The chart of VaR against P&L, and the tables of exceptions."""

from collections.abc import Sequence

from reports.documents.blocks import Block, Cell, Chart, Column, Plot, Row, Table, Text
from reports.documents.formatting import shown
from reports.kinds.daily.documents.days import DailyRow, backtested_rows
from reports.kinds.daily.schema import BacktestedContent, StoredException, StoredNote
from reports.kinds.sections.common import currency_of, day_of

EXCEPTIONS = "Exceptions"
HYPOTHETICAL_SOURCES = {
    "model": "Hypothetical P&L comes from the model's own pricing, so it cannot reveal a missing risk factor.",
    "supplied": "Hypothetical P&L was supplied by the bank.",
    "mixed": (
        "Hypothetical P&L was supplied by the bank where it has a series, and elsewhere comes from the model's own"
        " pricing, which cannot reveal a missing risk factor."
    ),
}


def _exception_mark(row: DailyRow) -> float | None:
    """Where the chart rings a day's exception: at the worse loss, or at zero if the P&L is missing."""
    losses = [outcome.pnl or 0.0 for outcome in row.outcomes.values() if outcome.is_counted]
    return min(losses, default=None)


def comparison_blocks(content: BacktestedContent) -> list[Block]:
    """The chart of one-day VaR against both P&L series, followed by a note on where the P&L is from."""
    test = content["backtest"]
    rows = backtested_rows(content)
    if not rows:
        return [Text("No day has been tested yet, since this is the first day with a VaR.")]
    plots = [Plot("Hypothetical P&L", "bars", [row.figures["hypothetical"] for row in rows], "daily_hypothetical")]
    if test["counts"]["actual"] is not None:
        plots.append(Plot("Actual P&L", "dots", [row.figures["actual"] for row in rows], "daily_actual"))
    plots.append(Plot("One-day VaR, as a loss", "line", [row.limit for row in rows], "daily_limit"))
    plots.append(Plot("Exception", "rings", [_exception_mark(row) for row in rows]))
    chart = Chart("One-day VaR against daily P&L", currency_of(content), [row.day for row in rows], plots)
    return [chart, Text(HYPOTHETICAL_SOURCES[test["hypothetical_source"]], is_note=True)]


def contributors_text(exception: StoredException) -> str:
    """The portfolios that lost most, or else the figure for want of which the day is an exception."""
    if exception["pnl"] is None:
        return "No P&L for the day"
    if exception["var"] is None:
        return "No VaR for the previous day"
    return "; ".join(f"{loss['portfolio']} {shown(loss['pnl'])}" for loss in exception["contributors"])


def _exception_row(exception: StoredException) -> Row:
    series = exception["series"].capitalize()
    if exception["excluded"]:
        series += " (excluded)"
    excess = Cell(exception["excess"], formula="" if exception["excess"] is None else "-{pnl}-{var}")
    day = day_of(exception["date"])
    return Row([day, series, exception["pnl"], exception["var"], excess, contributors_text(exception)])


def exceptions_table(exceptions: Sequence[StoredException], currency: str) -> Table:
    columns = [
        Column("Date", "date"),
        Column("P&L series"),
        Column(f"P&L ({currency})", "amount", "pnl"),
        Column(f"VaR ({currency})", "amount", "var"),
        Column(f"Excess ({currency})", "amount"),
        Column("Largest losses, by portfolio"),
    ]
    return Table(columns, [_exception_row(exception) for exception in exceptions])


def _commentary_row(day: str, note: StoredNote | None, reason_excluded: str | None) -> Row:
    cause = note["cause"] if note else "Not yet explained"
    notified = day_of(note["notified"]) if note and note["notified"] else "Not recorded"
    remarks = []
    if note and note["commentary"]:
        remarks.append(note["commentary"])
    if reason_excluded is not None:
        remarks.append(f"Excluded: {reason_excluded}")
    return Row([day_of(day), cause, " ".join(remarks), notified])


def _commentary_rows(content: BacktestedContent) -> list[Row]:
    """A row for each day with a loss to explain. An exception for want of a figure has one only if someone wrote."""
    notes = {note["date"]: note for note in content["context"]["explanations"]}
    exclusions = {exclusion["date"]: exclusion["reason"] for exclusion in content["context"]["exclusions"]}
    days = set()
    for exception in content["backtest"]["exceptions"]:
        day = exception["date"]
        if exception["excess"] is not None or day in notes or day in exclusions:
            days.add(day)
    return [_commentary_row(day, notes.get(day), exclusions.get(day)) for day in sorted(days)]


def exception_blocks(content: BacktestedContent) -> list[Block]:
    """The table of exceptions, and that of their causes."""
    exceptions = content["backtest"]["exceptions"]
    if not exceptions:
        return [Text("No loss exceeded the VaR.")]
    blocks: list[Block] = [exceptions_table(exceptions, currency_of(content))]
    if rows := _commentary_rows(content):
        columns = [Column("Date", "date"), Column("Cause"), Column("Commentary"), Column("Supervisor notified", "date")]
        blocks.append(Table(columns, rows))
    return blocks
