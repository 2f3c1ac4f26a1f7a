"""Coupon periods for many positions at once, rolled back from the last date."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.core.calendars import Calendar, calendar_named
from capital.engine.pricing.terms import Terms

SCHEDULE_COLUMNS = ("day_count", "business_day", "calendar", "end_of_month")
ICMA = "act/act"
"""Each regular period is 1/frequency of a year."""
LONG_AGO = -(10**6)


@dataclass(frozen=True, eq=False)
class Periods:
    """The periods that are still to be paid, position by position. Days count from the valuation date."""

    owner: Ints
    """Each period's position among the terms."""
    start: Ints
    payment: Ints
    accrual: Floats
    is_last: Flags

    def where(self, keep: Flags) -> "Periods":
        return Periods(*(getattr(self, field.name)[keep] for field in fields(self)))


def by_calendar(terms: Terms) -> Iterator[tuple[Calendar, Ints]]:
    """Each calendar that the positions use, and their places among the terms."""
    for name, members in terms.split_by(terms["calendar"]):
        calendar = members.need(partial(calendar_named, name)) if name else terms.valuation.calendar
        yield calendar, np.searchsorted(terms.rows, members.rows)


def _of_periods(terms: Terms, members: Terms, owner: Ints) -> Flags | slice:
    if len(members) == len(terms):
        return slice(None)
    is_member = np.zeros(len(terms), bool)
    is_member[np.searchsorted(terms.rows, members.rows)] = True
    return is_member[owner]


def _adjusted(terms: Terms, owner: Ints, *unadjusted: Ints) -> list[Ints]:
    moved = [days.copy() for days in unadjusted]
    for calendar, places in by_calendar(terms):
        for rule, members in terms.where(places).by_choice("business_day", dates.BUSINESS_DAY_RULES, "unadjusted"):
            if rule != "unadjusted":
                its_periods = _of_periods(terms, members, owner)
                for days in moved:
                    days[its_periods] = dates.adjusted(days[its_periods], calendar, rule)
    return moved


def periods_of(
    terms: Terms,
    frequency: Ints,
    day_count: tuple[str, str],
    *,
    first: str = "start",
    last: str = "maturity",
    accrues_adjusted: bool = True,
) -> Periods:
    """`day_count` is a column and its default. A `first` date within a period makes that period short.

    Swaps accrue between adjusted dates. Fixed-coupon bonds accrue between unadjusted ones, and only pay later.
    """
    today, final = terms.today, dates.numbers_of(terms[last])
    begins = np.where(np.isnat(terms[first]), LONG_AGO, dates.numbers_of(terms[first]))
    terms.refuse(begins >= final, f"must be before the {last}.", first)
    terms.refuse(~np.isin(terms["end_of_month"], ("", "yes", "no")), "must be yes or no.", "end_of_month")
    final_month, step = dates.month_and_day(final)[0], 12 // frequency
    # A date up to ten days back may have been adjusted to after today.
    earliest_month = dates.month_and_day(np.maximum(begins, today - 10))[0]
    counts = (final_month - earliest_month) // step + 1
    owner = np.repeat(np.arange(len(terms)), counts)
    periods_left = np.cumsum(counts)[owner] - 1 - np.arange(len(owner))
    months = step[owner]
    end_month = final_month[owner] - periods_left * months
    day = dates.rolling_day(final, terms["end_of_month"] == "yes")[owner]
    regular_start, end = dates.day_in_month(end_month - months, day), dates.day_in_month(end_month, day)
    start = np.maximum(regular_start, begins[owner])
    adjusted_start, payment = _adjusted(terms, owner, start, end)

    accrual = (end - start) / (end - regular_start) * months / 12
    accrues = (adjusted_start, payment) if accrues_adjusted else (start, end)
    for name, members in terms.by_choice(day_count[0], (ICMA, *dates.DAY_COUNTS), day_count[1]):
        if name != ICMA:
            its_periods = _of_periods(terms, members, owner)
            accrual[its_periods] = dates.DAY_COUNTS[name](accrues[0][its_periods], accrues[1][its_periods])
    periods = Periods(owner, adjusted_start - today, payment - today, accrual, periods_left == 0)
    return periods.where((payment > today) & (accrues[1] > accrues[0]))
