"""Everything that waits for a user: approvals, notices of exceptions, breaches, and the stress window's review."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from capital.governance.inbox import Waiting, approvals_waiting_for
from capital.governance.models import Status, User
from capital.governance.rights import Right, entities_for
from capital.portfolios.limits import open_breaches
from capital.runs.models import StressWindow
from reports.kinds.registry import daily_reports
from reports.models import Statement
from reports.selectors.exception_records import records_of
from reports.selectors.statements import latest_versions

LONGEST_ALARM_SHOWN = 200


def _exceptions_to_notify(latest: Statement) -> Iterator[Waiting]:
    for record in records_of(latest):
        if record.excess is not None and not record.notified:
            title = f"Backtesting exception of {record.day}"
            task = "Notify the supervisor" if record.note else "Explain it, and notify the supervisor"
            yield Waiting(title, record.get_absolute_url(), latest.entity, task, record.due)


def _stress_review_to_start(latest: Statement) -> Iterator[Waiting]:
    rule = daily_reports()[latest.kind].regime.stress_window
    if rule is None or not any(finding.code == "stress_review_due" for finding in latest.findings()):
        return
    newer_windows = StressWindow.objects.filter(
        entity=latest.entity,
        effective__gt=latest.day,
        approval__status__in=(Status.DRAFT, Status.SUBMITTED, Status.APPROVED),
        **StressWindow.fields_for(rule),
    )
    if not newer_windows.exists():
        link = reverse("changes", args=[latest.entity.code])
        yield Waiting(rule.review_title, link, latest.entity, "Start the review", latest.day)


def _missed_nights(latest: Statement) -> Iterator[Waiting]:
    entity = latest.entity
    link = reverse("today", args=[entity.code])
    for night in entity.nights.filter(day__gt=latest.day).exclude(alarm=""):
        yield Waiting(f"{night} missed its deadline", link, entity, night.alarm[:LONGEST_ALARM_SHOWN], night.day)


def _breaches_to_review(user: User) -> Iterator[Waiting]:
    # Each entity is taken once, since working out its calendar needs a query.
    entities = {entity.pk: entity for entity in entities_for(user, Right.REVIEW)}
    for breach in open_breaches().filter(entity__in=list(entities)):
        entity = entities[breach.entity_id]
        due = entity.business_days.shift(breach.day, 1)
        yield Waiting(f"Breach: {breach}", breach.get_absolute_url(), entity, "Review it", due)


def waiting_for(user: User) -> list[Waiting]:
    """All that the user is asked to do, the most urgent first."""
    waiting = approvals_waiting_for(user)
    for entity in entities_for(user, Right.PREPARE):
        if latest := latest_versions(entity).first():
            waiting += _exceptions_to_notify(latest)
            waiting += _stress_review_to_start(latest)
            waiting += _missed_nights(latest)
    waiting += _breaches_to_review(user)
    return sorted(waiting, key=lambda task: task.due or date.max)
