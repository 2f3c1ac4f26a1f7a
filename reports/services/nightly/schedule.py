"""Moves an entity's nightly close on by whatever is due. It can be called at any time, and any number of times."""

import logging
from datetime import date, datetime, time, timedelta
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
from reports.selectors.readiness import has_quotes_from, inputs_of
from reports.selectors.statements import latest_versions
from reports.services.close import create_close

logger = logging.getLogger(__name__)
NOON = time(12)


def window(entity: LegalEntity, day: date) -> tuple[datetime, datetime]:
    """When the day's close may start, and its deadline. No day ends before noon, so such a start is the next day's."""
    zone, times = ZoneInfo(entity.time_zone), (entity.nightly_start or NOON, entity.nightly_deadline or NOON)
    start, deadline = (datetime.combine(day + timedelta(days=times[0] < NOON), each, zone) for each in times)
    return start, deadline + timedelta(days=deadline <= start)


def due_day(entity: LegalEntity, now: datetime) -> date | None:
    """The first day after the latest statement, once its time has come. An entity's first close is started by hand."""
    latest = latest_versions(entity).first()
    day = latest and entity.business_days.shift(latest.day, 1)
    return day if day and window(entity, day)[0] <= now else None


def _announce_ended_runs(entity: LegalEntity) -> None:
    for night in entity.nights.filter(is_told=False).select_related("run"):
        if (run := night.run) and run.is_over:
            subject = f"{night} {'is ready to submit' if run.progress == Progress.DONE else 'did not finish'}"
            notifications.tell(entity, Right.PREPARE, subject, run.outcome, run.link or run.get_absolute_url())
            Night.objects.filter(pk=night.pk).update(is_told=True)


def _raise_alarm(night: Night, lacking: list[str]) -> None:
    entity, run = night.entity, night.run
    of_run = [run.outcome if run.is_over else "The run has not ended."] if run else []
    night.alarm = " ".join([*lacking, *of_run]) or "It had not been started."
    night.save()
    subject = f"ALARM: no statement for {night.day} at the deadline"
    audit.record(Event.ALARM, f"{subject}. {night.alarm}", user=None, entity=entity)
    notifications.tell(entity, Right.READ_ALARMS, subject, night.alarm, reverse("today", args=[entity.code]))
    logger.error("%s. %s", subject, night.alarm)


def _last_overdue(entity: LegalEntity, now: datetime) -> date:
    days = entity.business_days.ending(entity.business_days.shift(now.date(), 1), 6).tolist()
    return max(day for day in days if window(entity, day)[1] <= now)


def advance(entity: LegalEntity, now: datetime, *, files_are_in: bool = True) -> None:
    """It waits for every input until the deadline. After that it runs on what there is, if any quote has come."""
    day = due_day(entity, now)
    checks = inputs_of(entity, day) if day else []
    with audit.audited():
        _announce_ended_runs(entity)
        if day is None or day != due_day(entity, now):
            return
        night, is_late = Night.objects.get_or_create(entity=entity, day=day)[0], now >= window(entity, day)[1]
        lacking = [f"{check.label}: {check.text}" for check in checks if check.state != "done"]
        if is_late and not night.alarm:
            _raise_alarm(night, lacking + ["A file in the drop folder has not been taken yet."] * (not files_are_in))
        elif is_late and (night.run is None or night.run.is_over):
            # A day that is stuck holds up the later ones, and each of their deadlines says so.
            latest = Night.objects.get_or_create(entity=entity, day=_last_overdue(entity, now))[0]
            if not latest.alarm:
                _raise_alarm(latest, [f"It waits for the close of {day}."])
        is_ready = not lacking or (is_late and (checks[0].state != "missing" or has_quotes_from(entity, day)))
        if is_ready and files_are_in and (night.run is None or night.run.is_over):
            inputs = digest_json([current_pin(entity), last_supplied_id(entity)])
            if inputs != night.inputs:
                night.run = create_close(entity=entity, day=day, user=None, queued=True)
                night.inputs, night.is_told = inputs, False
                night.save()
                enqueue(night.run)
