"""Moves an entity's nightly close on by whatever is due. It can be called at any time, and any number of times."""

import logging
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.urls import reverse

from backtesting.selectors import last_supplied_id
from capital.engine.core.encoding import digest_json
from capital.governance import audit, notifications
from capital.governance.models import Event, LegalEntity
from capital.governance.rights import Right
from capital.runs.models import Progress
from capital.runs.pinning import current_pin
from capital.runs.tasks import enqueue
from reports.models import Night
from reports.selectors.readiness import Check, has_quotes_from, inputs_of
from reports.selectors.statements import latest_versions
from reports.services.close import create_close

logger = logging.getLogger(__name__)

NOON = time(12)
ONE_DAY = timedelta(days=1)
RECENT_DAYS = 6
"""Among this many business days, up to the next one, at least one has passed its deadline."""


class Window(NamedTuple):
    """When a day's close may start, and when its statement is due."""

    start: datetime
    deadline: datetime


def window(entity: LegalEntity, day: date) -> Window:
    """The window of the day's close, in the entity's time zone."""
    zone = ZoneInfo(entity.time_zone)
    start_time = entity.nightly_start or NOON
    deadline_time = entity.nightly_deadline or NOON
    # No business day ends before noon, so a start in the morning is on the day after.
    start_day = day + ONE_DAY if start_time < NOON else day
    start = datetime.combine(start_day, start_time, zone)
    deadline = datetime.combine(start_day, deadline_time, zone)
    if deadline <= start:
        deadline += ONE_DAY
    return Window(start, deadline)


def due_day(entity: LegalEntity, now: datetime) -> date | None:
    """The first day after the latest statement, once its time has come. An entity's first close is started by hand."""
    latest = latest_versions(entity).first()
    if latest is None:
        return None
    day = entity.business_days.shift(latest.day, 1)
    return day if window(entity, day).start <= now else None


def advance(entity: LegalEntity, now: datetime, *, files_are_in: bool = True) -> None:
    """Tells of runs that have ended, raises the alarms that are due, and starts the close that is ready.

    A close waits for every input until its deadline. After that it runs on what there is, if any quote has come.
    `files_are_in` is false while the drop folder holds a file that has not been taken.
    """
    day = due_day(entity, now)
    # Checking the inputs is the slow part, so it happens before the lock is taken.
    checks = inputs_of(entity, day) if day else []
    with audit.audited():
        _announce_ended_runs(entity)
        if day is None or day != due_day(entity, now):
            return
        night, _ = Night.objects.get_or_create(entity=entity, day=day)
        is_late = now >= window(entity, day).deadline
        if is_late:
            _raise_due_alarm(night, now, checks, files_are_in=files_are_in)
        if files_are_in and not _is_running(night) and _has_enough_inputs(night, checks, is_late=is_late):
            _start_close(night)


def _is_running(night: Night) -> bool:
    return night.run is not None and not night.run.is_over


def _has_enough_inputs(night: Night, checks: list[Check], *, is_late: bool) -> bool:
    if all(check.state == "done" for check in checks):
        return True
    if not is_late:
        return False
    market_check = checks[0]
    return market_check.state != "missing" or has_quotes_from(night.entity, night.day)


def _start_close(night: Night) -> None:
    """Starts the night's run, unless it was tried on these very inputs: it would only fail again."""
    entity = night.entity
    inputs = digest_json([current_pin(entity), last_supplied_id(entity)])
    if inputs == night.inputs:
        return
    night.run = create_close(entity=entity, day=night.day, user=None, queued=True)
    night.inputs = inputs
    night.is_told = False
    night.save()
    enqueue(night.run)


def _announce_ended_runs(entity: LegalEntity) -> None:
    for night in entity.nights.filter(is_told=False).select_related("run"):
        run = night.run
        if run is None or not run.is_over:
            continue
        ending = "is ready to submit" if run.progress == Progress.DONE else "did not finish"
        notifications.tell(entity, Right.PREPARE, f"{night} {ending}", run.outcome, run.link or run.get_absolute_url())
        Night.objects.filter(pk=night.pk).update(is_told=True)


def _raise_due_alarm(night: Night, now: datetime, checks: list[Check], *, files_are_in: bool) -> None:
    """Raises a late night's one alarm. While it stays stuck, each later deadline raises an alarm that says so."""
    if not night.alarm:
        reasons = [f"{check.label}: {check.text}" for check in checks if check.state != "done"]
        if not files_are_in:
            reasons.append("A file in the drop folder has not been taken yet.")
        _raise_alarm(night, reasons)
    elif not _is_running(night):
        latest_night, _ = Night.objects.get_or_create(entity=night.entity, day=_last_overdue_day(night.entity, now))
        if not latest_night.alarm:
            _raise_alarm(latest_night, [f"It waits for the close of {night.day}."])


def _last_overdue_day(entity: LegalEntity, now: datetime) -> date:
    calendar = entity.business_days
    recent_days = calendar.ending(calendar.shift(now.date(), 1), RECENT_DAYS).tolist()
    return max(day for day in recent_days if window(entity, day).deadline <= now)


def _raise_alarm(night: Night, reasons: list[str]) -> None:
    entity = night.entity
    if night.run is not None:
        reasons = [*reasons, night.run.outcome if night.run.is_over else "The run has not ended."]
    night.alarm = " ".join(reasons) or "It had not been started."
    night.save()
    subject = f"ALARM: no statement for {night.day} at the deadline"
    audit.record(Event.ALARM, f"{subject}. {night.alarm}", user=None, entity=entity)
    notifications.tell(entity, Right.READ_ALARMS, subject, night.alarm, reverse("today", args=[entity.code]))
    logger.error("%s. %s", subject, night.alarm)
