"""The daily history behind a statement: one line for each business day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from backtesting.statistics.pnl import Pnl, PnlSeries
from capital.engine.book.book import Book
from capital.engine.book.parameters import FRTB, US
from capital.engine.book.supplied import Supplied, SuppliedKey
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.daily import DayFigures
from capital.engine.regimes.rules import rules_on

SERIES = ("hypothetical", "actual")
QUARTERS_ASSESSED = 4


@dataclass(frozen=True)
class Line:
    day: date
    source: str | None
    """Where the day's VaR is from: `run`, `supplied`, or None if it has none."""
    var_1d: float | None
    var_10d: float | None
    stressed_var_10d: float | None
    tested: bool
    forecast: float | None
    """The one-day VaR of the previous close, which the day's P&L is held against."""
    pnl: Mapping[str, Pnl | None]


@dataclass(frozen=True)
class Ledger:
    lines: list[Line]
    has_actual: bool
    without_actual: list[str]
    """Portfolios whose actual P&L was never supplied, while that of others was."""


def first_ledger_day(calendar: Calendar, day: date) -> date:
    """The close whose VaR the oldest tested day is held against."""
    return calendar.shift(day, -rules_on(day).backtest_days)


def assessment_days(calendar: Calendar, day: date) -> list[date]:
    """The last four quarters' ends, the oldest first."""
    days = [calendar.last_quarter_end(day)]
    while len(days) < QUARTERS_ASSESSED:
        days.insert(0, calendar.last_quarter_end(calendar.shift(days[0], -1)))
    return days


def first_day_used(calendar: Calendar, day: date, regime: str) -> date:
    """The US factor and the FRTB's desks are assessed at quarters' ends, each on the year before it."""
    ends = {US: assessment_days(calendar, day)[-1], FRTB: assessment_days(calendar, day)[0]}
    return first_ledger_day(calendar, ends.get(regime, day))


def first_basis_day(calendar: Calendar, day: date, regime: str) -> date:
    """A VaR statement reaches further back, since it explains its change from the day before."""
    return first_day_used(calendar, day if regime == FRTB else calendar.shift(day, -1), regime)


def _risk_on(day: date, measured: DayFigures | None, supplied: Supplied) -> tuple[str | None, list[float | None]]:
    if measured:
        return "run", [measured.var_1d, measured.var_10d, measured.stressed_var_10d]
    risk = [supplied.get(SuppliedKey("history", item, day)) for item in ("var_1d", "var_10d", "stressed_var_10d")]
    if risk[0] is not None and risk[1] is None:
        risk[1] = risk[0] * math.sqrt(rules_on(day).holding_days)
    return (None if risk == [None] * 3 else "supplied"), risk


def build_ledger(
    book: Book, day: date, measured: Mapping[date, DayFigures], supplied: Supplied, first_closed: date
) -> Ledger:
    """The lines up to `day`. Testing starts the day after the first one-day VaR, computed or supplied."""
    history = [key for key in supplied if key.table == "history" and key.item not in SERIES]
    first_var = min([first_closed, *(key.day for key in history if key.item == "var_1d")])
    first_figure = min([first_closed, *(key.day for key in history)])
    hypothetical, actual = (PnlSeries(item, supplied, book) for item in SERIES)
    lines: list[Line] = []
    for each in book.calendar.between(max(first_figure, first_ledger_day(book.calendar, day)), day).tolist():
        figures = measured.get(each)
        source, (var_1d, var_10d, stressed_var_10d) = _risk_on(each, figures, supplied)
        tested = bool(lines) and lines[-1].day >= first_var
        pnl = {
            "hypothetical": hypothetical.on(each, figures.hypothetical if figures else None) if tested else None,
            "actual": actual.on(each) if tested and actual.ever_supplied else None,
        }
        forecast = lines[-1].var_1d if tested else None
        lines.append(Line(each, source, var_1d, var_10d, stressed_var_10d, tested, forecast, pnl))
    return Ledger(lines, actual.ever_supplied, sorted(actual.left_out))
