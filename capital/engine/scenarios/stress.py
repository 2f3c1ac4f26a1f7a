"""The stress window of Article 365(2), and the search for the worst one."""

from collections.abc import Callable
from datetime import date

import numpy as np

from capital.engine.book.parameter_types import CALENDAR_YEAR
from capital.engine.book.parameters import Parameters
from capital.engine.core.arrays import Days, Floats, Ints
from capital.engine.core.calendars import Calendar
from capital.engine.core.dates import MONTHS_IN_YEAR, add_months, numbers_of
from capital.engine.core.errors import InputError
from capital.engine.measures.rolling import rolling_var_and_es
from capital.engine.scenarios.history import History
from capital.engine.scenarios.moves import Scenarios

# Windows with the same worst losses can differ in the last bits, by the order of a sum.
TIE_TOLERANCE = 1e-12


def window_lengths(calendar: Calendar, starts: Days, stress_days: int | str) -> Ints:
    """The scenarios in a window from each start: `stress_days` of them, or those of twelve calendar months."""
    if isinstance(stress_days, int):
        return np.full(len(starts), stress_days)
    a_year_later = add_months(numbers_of(starts), MONTHS_IN_YEAR).astype("datetime64[D]")
    return np.busday_count(starts, a_year_later, busdaycal=calendar.rules)


def stress_scenario_days(calendar: Calendar, parameters: Parameters) -> Days:
    """The business days of the stress window that the parameters fix."""
    first = calendar.shift(parameters.require_stress_start(), 0)
    length = window_lengths(calendar, np.array([first], "datetime64[D]"), parameters.stress_days)[0]
    last = calendar.shift(first, int(length) - 1)
    return calendar.between(first, last)


def spans_twelve_months(calendar: Calendar, days: Days) -> bool:
    """Whether consecutive business days cover twelve calendar months."""
    return bool(len(days) >= window_lengths(calendar, days[:1], CALENDAR_YEAR)[0])


def _var_by_start(pnl: Floats, lengths: Ints, confidence: float, rule: str) -> Floats:
    """The VaR of the window that starts on each day. Minus infinity where it holds a NaN or runs past the end."""
    var = np.full(len(pnl), -np.inf)
    gaps_before = np.append(0, np.cumsum(np.isnan(pnl)))
    one_series = np.nan_to_num(pnl)[None]
    for length in np.unique(lengths[lengths <= len(pnl)]).tolist():
        rolling_var, _ = rolling_var_and_es(one_series, length, confidence, rule)
        has_this_length = lengths[: rolling_var.shape[1]] == length
        has_no_gap = gaps_before[length:] == gaps_before[:-length]
        starts = np.flatnonzero(has_this_length & has_no_gap)
        var[starts] = rolling_var[0, starts]
    return var


def search_stress_start(
    history: History, total_pnl: Callable[[Scenarios], Floats], parameters: Parameters, confidence: float
) -> date:
    """The start of the window with the highest VaR. The earliest wins a tie. A P&L of NaN rules its windows out."""
    scenarios = history.scenarios()
    is_usable = history.usable_scenarios()
    pnl = np.full(len(scenarios), np.nan)
    pnl[is_usable] = total_pnl(scenarios.take(is_usable))

    lengths = window_lengths(history.book.calendar, scenarios.days, parameters.stress_days)
    var = _var_by_start(pnl, lengths, confidence, parameters.quantile)
    if not np.isfinite(var).any():
        raise InputError(
            f"No stress window (stress_days = {parameters.stress_days}) fits between {history.days[0]}, when all the "
            f"factors in use are first quoted, and {history.days[-1]} without a stale quote or a missing P&L vector. "
            "Load a longer history."
        )
    highest = var.max()
    is_worst = var >= highest - TIE_TOLERANCE * abs(highest)
    return scenarios.days[np.argmax(is_worst)].item()
