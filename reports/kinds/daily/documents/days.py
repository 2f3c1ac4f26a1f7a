"""The daily figures, which every workbook's formulas start from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from backtesting.statistics.ledger import SERIES
from reports.documents.blocks import Cell, Column, Row, Section, Table, Text
from reports.kinds.daily.schema import BacktestedContent, StoredDay, StoredException
from reports.kinds.sections.common import currency_of, day_of

SOURCES = {"run": "Computed", "supplied": "Supplied", None: "Missing"}
COLUMNS = (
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
LIMIT_FORMULA = 'IF(ISNUMBER({var_1d_above}),-{var_1d_above},"")'


def last_number(column: str) -> str:
    """The formula for the last number in a named column, which LOOKUP gives when asked for one larger than any."""
    return f"LOOKUP(9E+307,{column})"


@dataclass(frozen=True)
class Outcome:
    """How one P&L series fared in the backtest on one day."""

    pnl: float | None
    is_tested: bool
    is_counted: bool
    """Whether it is an exception that counts."""
    is_excluded: bool


@dataclass(frozen=True)
class DailyRow:
    """One of a statement's days, as its tables and charts show it."""

    day: date
    figures: StoredDay
    limit: float | None
    """The previous day's VaR, as a loss. It is None on a day that is not tested."""
    outcomes: dict[str, Outcome]
    """By P&L series."""


def _outcome(pnl: float | None, is_tested: bool, exception: StoredException | None) -> Outcome:
    if exception is None:
        return Outcome(pnl, is_tested, is_counted=False, is_excluded=False)
    return Outcome(pnl, is_tested, is_counted=not exception["excluded"], is_excluded=exception["excluded"])


def daily_rows(content: BacktestedContent) -> list[DailyRow]:
    """The statement's days, each with its loss limit and the outcome of its backtest."""
    test = content["backtest"]
    exceptions = {(exception["date"], exception["series"]): exception for exception in test["exceptions"]}
    rows = []
    previous_var: float | None = None
    for line in content["days"]:
        pnl = {"hypothetical": line["hypothetical"], "actual": line["actual"]}
        outcomes = {}
        for series in SERIES:
            is_tested = line["tested"] and test["counts"][series] is not None
            outcomes[series] = _outcome(pnl[series], is_tested, exceptions.get((line["date"], series)))
        limit = -previous_var if line["tested"] and previous_var is not None else None
        rows.append(DailyRow(day_of(line["date"]), line, limit, outcomes))
        previous_var = line["var_1d"]
    return rows


def backtested_rows(content: BacktestedContent) -> list[DailyRow]:
    """The days that the backtest covers."""
    return [row for row in daily_rows(content) if row.figures["tested"]]


def _exception_cell(series: str, outcome: Outcome) -> Cell:
    """1 for an exception that counts, and otherwise 0. A day that lacks either figure is an exception."""
    if not outcome.is_tested:
        return Cell(None)
    pnl = "{" + series + "}"
    excluded = "{" + series + "_excluded}"
    limit = "{limit}"
    formula = f"IF({excluded}=1,0,IF(COUNT({pnl},{limit})<2,1,IF({pnl}<{limit},1,0)))"
    return Cell(int(outcome.is_counted), formula=formula)


def _cells(row: DailyRow) -> dict[str, Cell]:
    """All the cells of a day, by their columns' keys."""
    figures = row.figures
    cells = {
        "date": Cell(row.day),
        "var_1d": Cell(figures["var_1d"]),
        "var_10d": Cell(figures["var_10d"]),
        "stressed_var_10d": Cell(figures["stressed_var_10d"]),
        "limit": Cell(row.limit, formula=LIMIT_FORMULA if figures["tested"] else ""),
        "source": Cell(SOURCES[figures["source"]]),
    }
    for series, outcome in row.outcomes.items():
        cells[series] = Cell(outcome.pnl)
        cells[f"{series}_exception"] = _exception_cell(series, outcome)
        cells[f"{series}_excluded"] = Cell(1 if outcome.is_excluded else None)
    return cells


def daily_table(days: Sequence[DailyRow], keys: Sequence[str], name: str = "") -> Table:
    """A table of the columns with these keys. A day is marked if one of them shows an exception."""
    columns = {column.key: column for column in COLUMNS}
    exception_keys = [key for key in keys if key.endswith("_exception")]
    rows = []
    for day in days:
        cells = _cells(day)
        shows_exception = any(cells[key].value for key in exception_keys)
        rows.append(Row([cells[key] for key in keys], "marked" if shows_exception else ""))
    return Table([columns[key] for key in keys], rows, name)


def daily_workings(content: BacktestedContent) -> Section:
    """The worksheet with every figure of every day."""
    note = (
        f"Amounts in {currency_of(content)}. A day without a P&L, or without the previous day's VaR, is an exception."
    )
    table = daily_table(daily_rows(content), [column.key for column in COLUMNS], "daily")
    return Section("Daily figures", [Text(note, is_note=True), table], "Daily figures", "workbook")
