"""The floating rates that are already fixed."""

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.calendars import calendar_named
from capital.engine.core.errors import InputError
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.pricing.schedules import Periods, by_calendar
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import PERCENT_IN_ONE
from capital.engine.scenarios.history import OLDEST_USABLE_QUOTE

FIXING_COLUMNS = ("index", "fixing", "fixing_days")
LONGEST_FIXING_LAG = 10


def fixing_days_ahead(terms: Terms, periods: Periods) -> Ints:
    """The days from the valuation date until each period's rate is fixed, which are negative if it has been."""
    lags = terms.number("fixing_days", 0)
    is_allowed = np.isin(lags, range(LONGEST_FIXING_LAG + 1))
    terms.refuse(~is_allowed, f"must be 0 to {LONGEST_FIXING_LAG} business days.", "fixing_days")
    days = periods.start + terms.today
    for calendar, places in by_calendar(terms):
        for lag in np.unique(lags[places]).astype(int).tolist():
            if lag == 0:
                continue
            has_lag = np.zeros(len(terms), bool)
            has_lag[places] = lags[places] == lag
            lagged = has_lag[periods.position]
            days[lagged] = dates.business_days_before(days[lagged], calendar, lag)
    return days - terms.today


def known_fixings(terms: Terms, periods: Periods, days_ahead: Ints) -> Floats:
    """Each period's rate if it is fixed, and NaN if it is still open.

    The column `fixing` gives the rate of the period that runs on the snapshot's date. Any other comes from the
    history of the factor in `index`.
    """
    terms.where(terms["index"] != "").factor("index", ("fixing",))
    rates = np.full(len(days_ahead), np.nan)
    due = np.flatnonzero(days_ahead <= 0)
    due_terms = terms.where(periods.position[due])

    snapshot_days_ahead = dates.numbers_of(terms.valuation.snapshot_days[due_terms.rows]) - terms.today
    had_started = periods.start[due] <= snapshot_days_ahead
    rates[due] = np.where(had_started, due_terms["fixing"] / PERCENT_IN_ONE, np.nan)

    indices = due_terms["index"]
    is_unstated = np.isnan(rates[due])
    is_unknowable = is_unstated & (indices == "") & (days_ahead[due] < 0)
    due_terms.refuse(
        is_unknowable, "a rate of it was fixed in the past. Name its fixings in 'index', or give a current 'fixing'."
    )
    for index in np.unique(indices[is_unstated & (indices != "")]).tolist():
        on_index = is_unstated & (indices == index)
        rates[due[on_index]] = _from_history(due_terms.where(on_index), index, days_ahead[due[on_index]])
    return rates


def _from_history(terms: Terms, index: str, days_ahead: Ints) -> Floats:
    """The index's fixings, with one entry of `terms` for each. One that is due today and not yet published is NaN."""
    valuation = terms.valuation
    days = (days_ahead + terms.today).astype("datetime64[D]")
    if valuation.quotes is None:
        return np.zeros(len(days))
    valuation.fixings_used.add(index)
    quotes, quoted_on = valuation.quotes.get(index, NO_QUOTES).last_quotes(days)
    is_past = days_ahead < 0

    own_calendar = terms.factors[index].calendar
    calendar = calendar_named(own_calendar) if own_calendar else valuation.calendar
    oldest_usable = np.busday_offset(days, -OLDEST_USABLE_QUOTE, "forward", busdaycal=calendar.rules)
    is_usable = quoted_on >= oldest_usable
    is_missing = is_past & ~is_usable
    if is_missing.any():
        first = is_missing.argmax()
        position = valuation.locate(int(terms.rows[first]))
        raise InputError(f"{position} needs the fixing of {index} for {days[first]}. Load it as market data.")

    is_carried = is_past & (quoted_on != days) & calendar.counts(days)
    valuation.carried_fixings.update(f"{index} for {day}" for day in np.unique(days[is_carried]))
    is_known = is_past | (quoted_on == days)
    return np.where(is_known, quotes, np.nan) / terms.factors[index].quotes_per_level
