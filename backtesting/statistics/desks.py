"""The FRTB's tests of each trading desk: backtesting at two levels, and P&L attribution."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from backtesting.statistics.attribution import attribution_test
from backtesting.statistics.ledger import SERIES, first_ledger_day
from backtesting.statistics.traffic_light import is_exception
from capital.engine.book.supplied import Supplied, SuppliedKey
from capital.engine.core.calendars import Calendar
from capital.engine.regimes.daily import DayFigures
from capital.engine.regimes.frtb.rules import RULES
from capital.engine.regimes.rules import rules_on

NO_HISTORY, NO_OWN_PNL = "short_history", "no_hypothetical"


def passes_backtest(exceptions: Mapping[str, list[int]]) -> bool:
    """By P&L series, the counts at 99% and at 97.5%."""
    return all(
        count <= most
        for counts in exceptions.values()
        for count, most in zip(counts, RULES["desk_exceptions"], strict=True)
    )


def assess_desk(
    desk: str, day: date, calendar: Calendar, measured: Mapping[date, DayFigures], supplied: Supplied
) -> dict[str, Any]:
    """Over the year up to `day`, from the desk's first VaR in it. A later day without a figure is an exception."""
    days = calendar.between(first_ledger_day(calendar, day), day).tolist()
    with_var = {each for each in days if each in measured and desk in measured[each].desks}
    first = min(with_var, default=day)
    tested = list(pairwise(each for each in days if each >= first))

    def given(item: str) -> list[float | None]:
        return [supplied.get(SuppliedKey("pnl", item, each, desk)) for _, each in tested]

    modelled = [(measured[each].hypothetical or {}).get(desk) if each in measured else None for _, each in tested]
    pnl = {name: given(name) for name in (*SERIES, "risk_theoretical") if any(each is not None for each in given(name))}
    # The model's own P&L would be held against itself, in a test that cannot fail.
    has_own, theoretical = "hypothetical" in pnl, pnl.pop("risk_theoretical", modelled)
    pnl.setdefault("hypothetical", modelled)
    forecasts = [
        (measured[each].desks[desk][0], measured[each].desk_var_975[desk]) if each in with_var else (None, None)
        for each, _ in tested
    ]
    exceptions = {
        name: [
            sum(is_exception(var[level], amount) for var, amount in zip(forecasts, series, strict=True))
            for level in (0, 1)
        ]
        for name, series in pnl.items()
    }
    pairs = np.array([pair for pair in zip(pnl["hypothetical"], theoretical, strict=True) if None not in pair], float)
    attribution = attribution_test(*pairs.T) if has_own and len(pairs) > 1 else None
    needed = rules_on(day).backtest_days
    # A few days without P&L count as exceptions, and the others are tested.
    if len(tested) < needed or (has_own and len(pairs) < needed - RULES["desk_exceptions"][0]):
        status = NO_HISTORY
    elif not passes_backtest(exceptions):
        status = "failed_backtest"
    else:
        status = attribution["zone"] if attribution else NO_OWN_PNL
    return {
        "date": day,
        "observations": len(pairs) if has_own else len(tested),
        "exceptions": exceptions,
        "attribution": attribution,
        "status": status,
    }
