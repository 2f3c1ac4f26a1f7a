"""What an approver should know about the entity's calendar, and the supplied scenarios that it does not count."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from capital.engine.book.vectors import Vectors
from capital.engine.core.arrays import Days
from capital.engine.core.calendars import PUBLIC, Calendar, calendar_named, is_checked, name_of_first_days
from capital.engine.core.findings import Finding, counted, listed, subject_of

CONSEQUENCE = "A day on which the firm is closed is then a scenario without moves, and in a backtest an exception."


def old_calendar_findings(calendar: Calendar, day: date) -> list[Finding]:
    """Warns of a calendar that still has the days of release 0.1, where better ones are known."""
    name = calendar.as_on(day).name
    code = name.removesuffix(PUBLIC)
    if code == name or not is_checked(code):
        return []
    message = (
        f"The calendar {name} has the days of release 0.1, which are not the business days that {code} now stands "
        f"for. {CONSEQUENCE} Propose a calendar change to {code}."
    )
    return [Finding("public_holiday_calendar", "warning", message, subject=name)]


def own_days_findings(calendar: Calendar, day: date) -> list[Finding]:
    """Says that the firm has changed its calendar, or warns if it has not and nobody has checked that calendar."""
    in_force = calendar.as_on(day)
    name = in_force.name
    if in_force.changes:
        message = f"The calendar is {name}, after {counted(len(in_force.changes), 'change')} by the firm."
        return [Finding("calendar_changed", "info", message)]
    if is_checked(name.removesuffix(PUBLIC)):
        return []
    message = (
        f"The calendar {name} has not been checked against the days on which banks or the exchange are closed. "
        f"{CONSEQUENCE} Compare it with the firm's days, and list any others in a calendar change."
    )
    return [Finding("unchecked_calendar", "warning", message, subject=name)]


def former_calendars(calendar: Calendar) -> list[Calendar]:
    """The calendars that vectors may have been made on instead: the entity's before each change, and that of 0.1."""
    formers = []
    while calendar.earlier:
        calendar = calendar.earlier
        formers.append(calendar)
    first_name = name_of_first_days(calendar.name)
    if first_name != calendar.name:
        formers.append(calendar_named(first_name))
    return formers


def days_no_longer_counted(days: Days, calendar: Calendar) -> Days:
    """Those of the days that are not business days, but were in a former calendar."""
    days_off = days[~calendar.counts(days)]
    if len(days_off) == 0:
        return days_off
    was_counted = np.zeros(len(days_off), bool)
    for former in former_calendars(calendar):
        was_counted |= former.counts(days_off)
    return days_off[was_counted]


def on_counted_days(vectors: Vectors, calendar: Calendar) -> Vectors:
    """The vectors without their scenarios on days that the calendar no longer counts."""
    left_out = days_no_longer_counted(vectors.days, calendar)
    if len(left_out) == 0:
        return vectors
    is_kept = ~np.isin(vectors.days, left_out)
    return replace(vectors, days=vectors.days[is_kept], pnl=vectors.pnl[:, is_kept])


def left_out_findings(days_by_portfolio: Mapping[str, Days], calendar: Calendar) -> list[Finding]:
    """Says which supplied scenarios were left out, and how to have them counted."""
    if not days_by_portfolio:
        return []
    portfolios = listed(days_by_portfolio)
    days = np.unique(np.concatenate(list(days_by_portfolio.values())))
    remedy = "Make the scenarios on its days"
    if not calendar.changes:
        remedy += f", or use the calendar {name_of_first_days(calendar.name)}, which has the days of release 0.1"
    message = (
        f"The P&L vectors of {portfolios} have {counted(len(days), 'scenario')} on days that the calendar "
        f"{calendar.name} does not count, which are left out: {listed(days, 4)}. {remedy}."
    )
    return [Finding("scenarios_left_out", "warning", message, subject_of(days_by_portfolio))]
