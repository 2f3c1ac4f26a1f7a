"""The floating rates that are already fixed."""

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Floats, Ints
from capital.engine.core.errors import InputError
from capital.engine.market.quotes import NO_QUOTES
from capital.engine.pricing.schedules import Periods, by_calendar
from capital.engine.pricing.terms import Terms
from capital.engine.scenarios.history import OLDEST_USABLE_QUOTE

FIXING_COLUMNS = ("index", "fixing", "fixing_days")
LONGEST_FIXING_LAG = 10


def fixing_days_ahead(terms: Terms, periods: Periods) -> Ints:
    lags = terms.number("fixing_days", 0)
    terms.refuse(~np.isin(lags, range(LONGEST_FIXING_LAG + 1)), "must be 0 to 10 business days.", "fixing_days")
    days = periods.start + terms.today
    for calendar, places in by_calendar(terms):
        for lag in np.unique(lags[places]).astype(int).tolist():
            if lag:
                chosen = np.zeros(len(terms), bool)
                chosen[places] = lags[places] == lag
                days[chosen[periods.owner]] = dates.business_days_before(days[chosen[periods.owner]], calendar, lag)
    return days - terms.today


def _from_history(terms: Terms, name: str, days_ahead: Ints) -> Floats:
    """`terms` has one entry for each fixing. One that is due today and not yet published is NaN."""
    valuation, days = terms.valuation, (days_ahead + terms.today).astype("datetime64[D]")
    if valuation.quotes is None:
        return np.zeros(len(days))
    valuation.fixings_used.add(name)
    values, quoted = valuation.quotes.get(name, NO_QUOTES).last_quotes(days)
    oldest = np.busday_offset(days, -OLDEST_USABLE_QUOTE, "forward", busdaycal=valuation.calendar.rules)
    is_past = days_ahead < 0
    if (missing := is_past & ~(quoted >= oldest)).any():
        where = valuation.locate(int(terms.rows[missing.argmax()]))
        raise InputError(f"{where} needs the fixing of {name} for {days[missing.argmax()]}. Load it as market data.")
    carried = is_past & (quoted != days) & np.is_busday(days, busdaycal=valuation.calendar.rules)
    valuation.carried_fixings.update(f"{name} for {day}" for day in np.unique(days[carried]))
    return np.where(is_past | (quoted == days), values, np.nan) / terms.factors[name].quotes_per_level


def known_fixings(terms: Terms, periods: Periods, days_ahead: Ints) -> Floats:
    """Each period's rate if it is fixed, else NaN.

    The column `fixing` gives the rate of the period that runs on the snapshot's date. Any other comes from `index`.
    """
    terms.where(terms["index"] != "").factor("index", ("fixing",))
    rates, due = np.full(len(days_ahead), np.nan), np.flatnonzero(days_ahead <= 0)
    fixed = terms.where(periods.owner[due])
    snapshot_days_ahead = dates.numbers_of(terms.valuation.snapshot_days[fixed.rows]) - terms.today
    rates[due] = np.where(periods.start[due] <= snapshot_days_ahead, fixed["fixing"] / 100, np.nan)
    names, is_open = fixed["index"], np.isnan(rates[due])
    lacking = is_open & (names == "") & (days_ahead[due] < 0)
    fixed.refuse(
        lacking, "a rate of it was fixed in the past. Name its fixings in 'index', or give a current 'fixing'."
    )
    for name in np.unique(names[is_open & (names != "")]).tolist():
        chosen = is_open & (names == name)
        rates[due[chosen]] = _from_history(fixed.where(chosen), name, days_ahead[due[chosen]])
    return rates
