"""The daily history behind a statement: one line for each business day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from backtesting.statistics.pnl import Pnl, PnlSeries
from capital.engine.book.book import Book
from capital.engine.book.supplied import Supplied, SuppliedKey
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import DayFigures

SERIES = ("hypothetical", "actual")
"""The two P&L series that VaR is backtested on."""


@dataclass(frozen=True)
class Line:
    """One business day's risk figures, and its P&L against the previous close's VaR."""

    day: date
    source: str | None
    """Where the day's VaR is from: `run`, `supplied`, or None if it has none."""
    var_1d: float | None
    var_10d: float | None
    stressed_var_10d: float | None
    tested: bool
    """Whether the day counts in the backtest."""
    forecast: float | None
    """The one-day VaR of the previous close, which the day's P&L is held against."""
    pnl: Mapping[str, Pnl | None]
    """For each of the SERIES. None where it is missing, or the day is not tested."""


@dataclass(frozen=True)
class Ledger:
    """The lines of the backtest's year, the oldest first."""

    lines: list[Line]
    has_actual: bool
    """Whether any actual P&L was ever supplied."""
    without_actual: list[str]
    """Portfolios whose actual P&L was never supplied, while that of others was."""


def first_ledger_day(calendar: Calendar, day: date) -> date:
    """The close whose VaR the oldest tested day is held against."""
    return calendar.shift(day, -rules_on(day).backtest_days)


class _Risk(NamedTuple):
    source: str | None
    var_1d: float | None
    var_10d: float | None
    stressed_var_10d: float | None


def _supplied_risk(day: date, supplied: Supplied) -> _Risk:
    """A day's figures from the history table. A ten-day VaR that is not there is scaled from the one-day VaR."""
    var_1d = supplied.get(SuppliedKey("history", "var_1d", day))
    var_10d = supplied.get(SuppliedKey("history", "var_10d", day))
    stressed_var_10d = supplied.get(SuppliedKey("history", "stressed_var_10d", day))
    if var_10d is None and var_1d is not None:
        var_10d = var_1d * math.sqrt(rules_on(day).holding_days)
    has_a_figure = var_10d is not None or stressed_var_10d is not None
    return _Risk("supplied" if has_a_figure else None, var_1d, var_10d, stressed_var_10d)


def _risk_on(day: date, figures: DayFigures | None, supplied: Supplied) -> _Risk:
    if figures is None:
        return _supplied_risk(day, supplied)
    return _Risk("run", figures.var_1d, figures.var_10d, figures.stressed_var_10d)


def build_ledger(
    book: Book, day: date, measured: Mapping[date, DayFigures], supplied: Supplied, first_closed: date
) -> Ledger:
    """The lines up to `day`, from the closes in `measured` and else from the supplied history.

    `first_closed` is the first day that was ever closed. Testing starts on the day after the first one-day VaR,
    whether that was computed or supplied.
    """
    supplied_risk = [key for key in supplied if key.table == "history" and key.item not in SERIES]
    first_with_figure = min([first_closed] + [key.day for key in supplied_risk])
    first_with_var = min([first_closed] + [key.day for key in supplied_risk if key.item == "var_1d"])
    first_day = max(first_with_figure, first_ledger_day(book.calendar, day))
    hypothetical = PnlSeries("hypothetical", supplied, book)
    actual = PnlSeries("actual", supplied, book)

    lines: list[Line] = []
    for close in book.calendar.between(first_day, day).tolist():
        figures = measured.get(close)
        risk = _risk_on(close, figures, supplied)
        is_tested = len(lines) > 0 and lines[-1].day >= first_with_var
        pnl: dict[str, Pnl | None] = dict.fromkeys(SERIES)
        if is_tested:
            pnl["hypothetical"] = hypothetical.on(close, modelled=figures.hypothetical if figures else None)
            if actual.ever_supplied:
                pnl["actual"] = actual.on(close)
        line = Line(
            day=close,
            source=risk.source,
            var_1d=risk.var_1d,
            var_10d=risk.var_10d,
            stressed_var_10d=risk.stressed_var_10d,
            tested=is_tested,
            forecast=lines[-1].var_1d if is_tested else None,
            pnl=pnl,
        )
        lines.append(line)
    return Ledger(lines, actual.ever_supplied, sorted(actual.left_out))
