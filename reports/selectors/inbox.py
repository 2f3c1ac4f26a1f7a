"""Everything that waits for a user: approvals, notices of exceptions, breaches, and the stress window's review."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from capital.governance.inbox import Waiting, approvals_waiting_for
from capital.governance.models import Status, User
from capital.governance.rights import Right, entities_for
from capital.portfolios.limits import open_breaches
from capital.runs.models import StressWindow
from reports.kinds import FRTB_KIND
from reports.models import Statement
from reports.selectors.exception_records import records_of
from reports.selectors.statements import latest_versions


def _duties(latest: Statement) -> Iterator[Waiting]:
    entity = latest.entity
    for record in records_of(latest):
        if record.excess is not None and not record.notified:
            task = "Notify the supervisor" if record.note else "Explain it, and notify the supervisor"
            yield Waiting(f"Backtesting exception of {record.day}", record.get_absolute_url(), entity, task, record.due)
    if any(finding.code == "stress_review_due" for finding in latest.findings()):
        under_way = (Status.DRAFT, Status.SUBMITTED, Status.APPROVED)
        if not StressWindow.objects.filter(
            entity=entity, is_frtb=latest.kind == FRTB_KIND, effective__gt=latest.day, approval__status__in=under_way
        ):
            yield Waiting(
                "Quarterly review of the FRTB's stress window"
                if latest.kind == FRTB_KIND
                else "Yearly review of the stress window",
                reverse("changes", args=[entity.code]),
                entity,
                "Start the review",
                latest.day,
            )


def waiting_for(user: User) -> list[Waiting]:
    """The most urgent first."""
    waiting = approvals_waiting_for(user)
    for entity in entities_for(user, Right.PREPARE):
        if latest := latest_versions(entity).first():
            waiting += _duties(latest)
            for night in entity.nights.filter(day__gt=latest.day).exclude(alarm=""):
                link = reverse("today", args=[entity.code])
                waiting.append(Waiting(f"{night} missed its deadline", link, entity, night.alarm[:200], night.day))
    for breach in open_breaches().filter(entity__in=entities_for(user, Right.REVIEW)):
        due = breach.entity.business_days.shift(breach.day, 1)
        waiting.append(Waiting(f"Breach: {breach}", breach.get_absolute_url(), breach.entity, "Review it", due))
    return sorted(waiting, key=lambda each: each.due or date.max)
