"""Coupon periods for many positions at once, rolled back from the last date."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from capital.engine.core import dates
from capital.engine.core.arrays import Flags, Floats, Ints
from capital.engine.core.calendars import Calendar, calendar_named, name_of_first_days
from capital.engine.core.corrections import PAYMENT_CALENDARS
from capital.engine.pricing.terms import Terms
from capital.engine.pricing.units import MONTHS_IN_YEAR

SCHEDULE_COLUMNS = ("day_count", "business_day", "calendar", "end_of_month")
ICMA = "act/act"
"""The day count under which each regular period is 1/frequency of a year."""
MONEY_MARKET = "act/360"
# The day number of a start that is not stated.
LONG_AGO = -(10**6)
# A date up to this many days back may have been adjusted to after today.
LONGEST_ADJUSTMENT = 10


@dataclass(frozen=True, eq=False)
class Periods:
    """The periods that are still to be paid, position by position. Days count from the valuation date."""

    position: Ints
    """The place, among the terms, of each period's position."""
    start: Ints
    payment: Ints
    accrual: Floats
    """The period's length in years, by its day count."""
    is_last: Flags

    def where(self, keep: Flags) -> "Periods":
        """Some of these periods."""
        return Periods(
            self.position[keep], self.start[keep], self.payment[keep], self.accrual[keep], self.is_last[keep]
        )


class _RegularPeriods(NamedTuple):
    """Whole periods between unadjusted day numbers."""

    position: Ints
    start: Ints
    end: Ints
    months: Ints
    is_last: Flags


def _payment_calendar(name: str) -> Calendar:
    calendar = calendar_named(name)
    first_name = name_of_first_days(name)
    if first_name == calendar.name or PAYMENT_CALENDARS.is_in_force():
        return calendar
    return calendar_named(first_name)


def by_calendar(terms: Terms) -> Iterator[tuple[Calendar, Ints]]:
    """Each calendar that the positions use, and their places among the terms."""
    for name, members in terms.split_by(terms["calendar"]):
        calendar = members.need(partial(_payment_calendar, name)) if name else terms.valuation.calendar
        yield calendar, np.searchsorted(terms.rows, members.rows)


def periods_of(
    terms: Terms,
    frequency: Ints,
    usual_day_count: str,
    *,
    day_count_column: str = "day_count",
    start_column: str = "start",
    end_column: str = "maturity",
    accrues_adjusted: bool = True,
) -> Periods:
    """The positions' unpaid periods. A start within a period makes that period short.

    Swaps accrue between adjusted dates. Fixed-coupon bonds accrue between unadjusted ones, and only pay later.
    """
    today = terms.today
    first_day = np.where(np.isnat(terms[start_column]), LONG_AGO, dates.numbers_of(terms[start_column]))
    last_day = dates.numbers_of(terms[end_column])
    terms.refuse(first_day >= last_day, f"must be before the {end_column}.", start_column)
    terms.refuse(~np.isin(terms["end_of_month"], ("", "yes", "no")), "must be yes or no.", "end_of_month")

    regular = _rolled_back(terms, frequency, first_day, last_day)
    start = np.maximum(regular.start, first_day[regular.position])
    adjusted_start, payment = _adjusted(terms, regular.position, start, regular.end)
    accrual_start = adjusted_start if accrues_adjusted else start
    accrual_end = payment if accrues_adjusted else regular.end

    # Every period first gets the ICMA accrual, and then that of its own day count, if it has another.
    accrual = (regular.end - start) / (regular.end - regular.start) * regular.months / MONTHS_IN_YEAR
    for day_count, members in terms.by_choice(day_count_column, (ICMA, *dates.DAY_COUNTS), usual_day_count):
        if day_count != ICMA:
            chosen = _periods_of_members(terms, members, regular.position)
            accrual[chosen] = dates.DAY_COUNTS[day_count](accrual_start[chosen], accrual_end[chosen])

    periods = Periods(regular.position, adjusted_start - today, payment - today, accrual, regular.is_last)
    return periods.where((payment > today) & (accrual_end > accrual_start))


def _rolled_back(terms: Terms, frequency: Ints, first_day: Ints, last_day: Ints) -> _RegularPeriods:
    """Steps back from each position's last day, to its first day or to just before today."""
    months_in_period = MONTHS_IN_YEAR // frequency
    last_month, _ = dates.month_and_day(last_day)
    earliest_month, _ = dates.month_and_day(np.maximum(first_day, terms.today - LONGEST_ADJUSTMENT))
    period_counts = (last_month - earliest_month) // months_in_period + 1

    position = np.repeat(np.arange(len(terms)), period_counts)
    periods_left = np.cumsum(period_counts)[position] - 1 - np.arange(len(position))
    months = months_in_period[position]
    end_month = last_month[position] - periods_left * months
    day_of_month = dates.rolling_day(last_day, terms["end_of_month"] == "yes")[position]
    return _RegularPeriods(
        position=position,
        start=dates.day_in_month(end_month - months, day_of_month),
        end=dates.day_in_month(end_month, day_of_month),
        months=months,
        is_last=periods_left == 0,
    )


def _adjusted(terms: Terms, position: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """The periods' starts and ends, moved to business days by each position's rule and calendar."""
    start = start.copy()
    end = end.copy()
    for calendar, places in by_calendar(terms):
        for rule, members in terms.where(places).by_choice("business_day", dates.BUSINESS_DAY_RULES, "unadjusted"):
            if rule != "unadjusted":
                chosen = _periods_of_members(terms, members, position)
                start[chosen] = dates.adjusted(start[chosen], calendar, rule)
                end[chosen] = dates.adjusted(end[chosen], calendar, rule)
    return start, end


def _periods_of_members(terms: Terms, members: Terms, position: Ints) -> Flags | slice:
    """Selects the periods of some of the positions. For all of them it is a slice, which copies nothing."""
    if len(members) == len(terms):
        return slice(None)
    is_member = np.zeros(len(terms), bool)
    is_member[np.searchsorted(terms.rows, members.rows)] = True
    return is_member[position]
