"""The FRTB's tests of each trading desk: backtesting at two levels, and P&L attribution."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from backtesting.statistics.attribution import attribution_test
from backtesting.statistics.ledger import SERIES, first_ledger_day
from backtesting.statistics.schema import DeskAssessment
from backtesting.statistics.traffic_light import is_exception
from capital.engine.book.supplied import Supplied, SuppliedKey
from capital.engine.core.arrays import Floats
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.frtb.rules import RULES
from capital.engine.regimes.rules import rules_on
from capital.engine.risk.daily import DayFigures

NO_HISTORY = "short_history"
FAILED_BACKTEST = "failed_backtest"
NO_OWN_PNL = "no_hypothetical"

DailyFigures = list[float | None]
"""One figure for each tested day, and None for a day that lacks it."""


def passes_backtest(exceptions: Mapping[str, list[int]]) -> bool:
    """Whether each P&L series stays within the exceptions allowed at 99% and at 97.5%."""
    for counts in exceptions.values():
        for count, allowed in zip(counts, RULES["desk_exceptions"], strict=True):
            if count > allowed:
                return False
    return True


def _has_var(desk: str, close: date, measured: Mapping[date, DayFigures]) -> bool:
    return close in measured and desk in measured[close].desks


def _closes(desk: str, day: date, calendar: Calendar, measured: Mapping[date, DayFigures]) -> list[date]:
    """The business days of the year up to `day`, from the first on which the desk has a VaR."""
    year = calendar.between(first_ledger_day(calendar, day), day).tolist()
    for place, close in enumerate(year):
        if _has_var(desk, close, measured):
            return year[place:]
    return []


def _forecasts(desk: str, closes: list[date], measured: Mapping[date, DayFigures]) -> list[DailyFigures]:
    """The desk's one-day VaR at each close: one list at 99%, and one at 97.5%."""
    at_99: DailyFigures = []
    at_975: DailyFigures = []
    for close in closes:
        has_var = _has_var(desk, close, measured)
        at_99.append(measured[close].desks[desk][0] if has_var else None)
        at_975.append(measured[close].desk_var_975[desk] if has_var else None)
    return [at_99, at_975]


def _supplied_pnl(desk: str, days: list[date], supplied: Supplied) -> dict[str, DailyFigures]:
    """Each P&L series that the bank supplied for the desk on at least one of the days."""
    by_series = {}
    for series in (*SERIES, "risk_theoretical"):
        amounts = [supplied.get(SuppliedKey("pnl", series, day, desk)) for day in days]
        if any(amount is not None for amount in amounts):
            by_series[series] = amounts
    return by_series


def _modelled_pnl(desk: str, days: list[date], measured: Mapping[date, DayFigures]) -> DailyFigures:
    amounts: DailyFigures = []
    for day in days:
        by_desk = measured[day].hypothetical if day in measured else None
        amounts.append(by_desk.get(desk) if by_desk else None)
    return amounts


def _count_exceptions(forecasts: DailyFigures, pnl: DailyFigures) -> int:
    return sum(is_exception(var, amount) for var, amount in zip(forecasts, pnl, strict=True))


def _complete_pairs(first: DailyFigures, second: DailyFigures) -> Floats:
    """The days that have both figures, in the shape (days, 2)."""
    return np.array([pair for pair in zip(first, second, strict=True) if None not in pair], float)


def assess_desk(
    desk: str, day: date, calendar: Calendar, measured: Mapping[date, DayFigures], supplied: Supplied
) -> DeskAssessment:
    """Tests a desk over the year up to `day`, from its first VaR in that year.

    Each day's P&L is held against the previous close's VaR. A day that lacks either figure is an exception.
    """
    closes = _closes(desk, day, calendar, measured)
    tested_days = closes[1:]
    forecasts = _forecasts(desk, closes[:-1], measured)

    modelled = _modelled_pnl(desk, tested_days, measured)
    pnl = _supplied_pnl(desk, tested_days, supplied)
    has_own_hypothetical = "hypothetical" in pnl
    risk_theoretical = pnl.pop("risk_theoretical", modelled)
    pnl.setdefault("hypothetical", modelled)

    exceptions = {}
    for series, amounts in pnl.items():
        exceptions[series] = [_count_exceptions(var, amounts) for var in forecasts]

    needed_days = rules_on(day).backtest_days
    is_too_short = len(tested_days) < needed_days
    observations = len(tested_days)
    attribution = None
    # Otherwise the model's own P&L would be held against itself, in a test that cannot fail.
    if has_own_hypothetical:
        pairs = _complete_pairs(pnl["hypothetical"], risk_theoretical)
        observations = len(pairs)
        if observations > 1:
            attribution = attribution_test(pairs[:, 0], pairs[:, 1])
        # A few days without P&L count as exceptions, and the others are tested.
        allowed_at_99 = RULES["desk_exceptions"][0]
        is_too_short = is_too_short or observations < needed_days - allowed_at_99

    if is_too_short:
        status = NO_HISTORY
    elif not passes_backtest(exceptions):
        status = FAILED_BACKTEST
    elif attribution is None:
        status = NO_OWN_PNL
    else:
        status = attribution["zone"]
    return {
        "date": day.isoformat(),
        "observations": observations,
        "exceptions": exceptions,
        "attribution": attribution,
        "status": status,
    }
