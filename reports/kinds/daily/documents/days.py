"""The daily figures, which every workbook's formulas start from."""

from typing import Any

from backtesting.statistics.ledger import SERIES
from reports.documents.blocks import Cell, Column, Row, Section, Table, Text
from reports.kinds import Content
from reports.kinds.sections.common import currency_of, day_of

SOURCES = {"run": "Computed", "supplied": "Supplied", None: "Missing"}


def daily_rows(content: Content) -> list[dict[str, Any]]:
    """The statement's days, each with its loss limit and, by series, whether it is a counted exception."""
    exceptions = {(each["date"], each["series"]): each for each in content["backtest"]["exceptions"]}
    rows, forecast = [], None
    for line in content["days"]:
        row = line | {
            "date": day_of(line["date"]),
            "limit": -forecast if line["tested"] and forecast is not None else None,
        }
        for series in SERIES:
            exception = exceptions.get((line["date"], series))
            is_tested = line["tested"] and content["backtest"]["counts"][series] is not None
            row[f"{series}_excluded"] = 1 if exception and exception["excluded"] else None
            row[f"{series}_exception"] = int(bool(exception and not exception["excluded"])) if is_tested else None
        rows.append(row)
        forecast = line["var_1d"]
    return rows


def _cell(row: dict[str, Any], key: str) -> Cell:
    series = key.removesuffix("_exception")
    formula = ""
    if key == "limit" and row["tested"]:
        formula = 'IF(ISNUMBER({var_1d_above}),-{var_1d_above},"")'
    elif series != key and row[key] is not None:
        pnl, excluded = f"{{{series}}}", f"{{{series}_excluded}}"
        formula = f"IF({excluded}=1,0,IF(COUNT({pnl},{{limit}})<2,1,IF({pnl}<{{limit}},1,0)))"
    return Cell(SOURCES[row[key]] if key == "source" else row[key], formula=formula)


COLUMNS = {
    column.key: column
    for column in (
        Column("Date", "date", "date"),
        Column("VaR, 1 day", "amount", "var_1d"),
        Column("VaR, 10 days", "amount", "var_10d"),
        Column("Stressed VaR, 10 days", "amount", "stressed_var_10d"),
        Column("Previous day's VaR, as a loss", "amount", "limit"),
        Column("Hypothetical P&L", "amount", "hypothetical"),
        Column("Actual P&L", "amount", "actual"),
        Column("Exception, hypothetical", "count", "hypothetical_exception"),
        Column("Exception, actual", "count", "actual_exception"),
        Column("Excluded, hypothetical", "count", "hypothetical_excluded"),
        Column("Excluded, actual", "count", "actual_excluded"),
        Column("VaR source", "text", "source"),
    )
}


def daily_table(rows: list[dict[str, Any]], keys: list[str], name: str = "") -> Table:
    marks = [key for key in keys if key.endswith("_exception")]
    return Table(
        [COLUMNS[key] for key in keys],
        [Row([_cell(row, key) for key in keys], "marked" if any(row[key] for key in marks) else "") for row in rows],
        name,
    )


def daily_workings(content: Content) -> Section:
    note = (
        f"Amounts in {currency_of(content)}. A day without a P&L, or without the previous day's VaR, is an exception."
    )
    table = daily_table(daily_rows(content), list(COLUMNS), "daily")
    return Section("Daily figures", [Text(note, is_note=True), table], "Daily figures", "workbook")
