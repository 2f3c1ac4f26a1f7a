"""The stress window of Article 365(2), and the search for the worst one."""

from collections.abc import Callable
from datetime import date

import numpy as np

from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.calendars import Calendar
from capital.engine.core.dates import add_months, numbers_of
from capital.engine.core.errors import InputError
from capital.engine.measures.rolling import rolling_var_and_es
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios

# Windows with the same worst losses can differ in the last bits, by the order of a sum.
TIE_TOLERANCE = 1e-12


def window_lengths(calendar: Calendar, starts: Days, stress_days: int | str) -> Ints:
    if isinstance(stress_days, int):
        return np.full(len(starts), stress_days)
    return np.busday_count(starts, add_months(numbers_of(starts), 12).astype("datetime64[D]"), busdaycal=calendar.rules)


def stress_scenario_days(calendar: Calendar, parameters: Parameters) -> Days:
    first = calendar.shift(parameters.require_stress_start(), 0)
    length = window_lengths(calendar, np.array([first], "datetime64[D]"), parameters.stress_days)[0]
    return calendar.between(first, calendar.shift(first, int(length) - 1))


def spans_twelve_months(calendar: Calendar, days: Days) -> bool:
    return bool(len(days) >= window_lengths(calendar, days[:1], "year")[0])


def search_stress_start(
    history: History, total_pnl: Callable[[Scenarios], Floats], parameters: Parameters, confidence: float
) -> date:
    """The start of the window with the highest VaR. The earliest wins a tie. A P&L of NaN rules its windows out."""
    scenarios, usable = history.scenarios(), history.usable_scenarios()
    pnl = np.full(len(scenarios), np.nan)
    pnl[usable] = total_pnl(scenarios.take(usable))

    lengths = window_lengths(history.book.calendar, scenarios.days, parameters.stress_days)
    var = np.full(len(scenarios), -np.inf)
    gaps_so_far = np.append(0, np.cumsum(np.isnan(pnl)))
    for length in np.unique(lengths[lengths <= len(pnl)]).tolist():
        rolling = rolling_var_and_es(np.nan_to_num(pnl)[None], length, confidence, parameters.quantile)[0][0]
        starts = np.flatnonzero((lengths[: len(rolling)] == length) & (gaps_so_far[length:] == gaps_so_far[:-length]))
        var[starts] = rolling[starts]
    if not np.isfinite(var).any():
        raise InputError(
            f"No stress window (stress_days = {parameters.stress_days}) fits between {history.days[0]}, when all the "
            f"factors in use are first quoted, and {history.days[-1]} without a stale quote or a missing P&L vector. "
            "Load a longer history."
        )
    return scenarios.days[np.argmax(var >= var.max() - TIE_TOLERANCE * abs(var.max()))].item()
