"""Checks limits, and records the reviews of breaches."""

from collections.abc import Mapping
from datetime import date

from django.db.models import QuerySet

from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted
from capital.governance import audit, notifications, rights
from capital.governance.models import Event, LegalEntity
from capital.portfolios.models import BreachReview, Limit, LimitCheck


def limits_on(entity: LegalEntity, day: date) -> list[Limit]:
    """The limits that apply on the day, in the order of their subjects. Lifted ones are left out."""
    approved = Limit.objects.in_force().filter(entity=entity, effective__lte=day)
    latest_by_key = {}
    for limit in approved.select_related("unit", "portfolio", "entity").order_by("effective", "pk"):
        latest_by_key[limit.key] = limit
    standing = [limit for limit in latest_by_key.values() if limit.amount]
    return sorted(standing, key=lambda limit: limit.subject)


def checks() -> QuerySet[LimitCheck]:
    """All checks of limits, with the related rows that a page needs to show them."""
    return LimitCheck.objects.select_related(
        "entity", "review__reviewer", "limit__unit", "limit__portfolio", "limit__entity"
    )


def checks_on(entity: LegalEntity, day: date) -> list[LimitCheck]:
    """The latest check of each limit that applies on the day, with the highest use first."""
    latest_by_key = {check.limit.key: check for check in checks().filter(entity=entity, day=day).order_by("pk")}
    standing_ids = {limit.pk for limit in limits_on(entity, day)}
    current = [check for check in latest_by_key.values() if check.limit_id in standing_ids]
    return sorted(current, key=lambda check: check.use, reverse=True)


def open_breaches() -> QuerySet[LimitCheck]:
    """The breaches, of all entities, that nobody has reviewed yet."""
    return checks().filter(is_breach=True, review=None)


def _tell_reviewers(breach: LimitCheck) -> None:
    text = f"{breach} is at {breach.use:.0%} of its limit. It waits for a review."
    notifications.tell(breach.entity, rights.Right.REVIEW, f"Limit breached: {breach}", text, breach.get_absolute_url())


def store_checks(*, entity: LegalEntity, day: date, used: Mapping[Limit, float]) -> None:
    """Stores how much of each limit is used, where that is new or has changed, and mails the new breaches."""
    with audit.audited():
        stored_use = {check.limit_id: check.used for check in checks_on(entity, day)}
        added = []
        for limit, amount in used.items():
            if stored_use.get(limit.pk) != amount:
                is_breach = amount > (limit.amount or 0)
                added.append(LimitCheck(entity=entity, limit=limit, day=day, used=amount, is_breach=is_breach))
        if not added:
            return
        LimitCheck.objects.bulk_create(added)
        summary = f"Checked {counted(len(added), 'limit')} on {day}"
        audit.record(Event.RESULTS_STORED, summary, user=None, entity=entity, rows=added)
        for check in added:
            if check.is_breach:
                _tell_reviewers(check)


def review_breach(review: BreachReview) -> None:
    """Stores a new review and logs it, if the reviewer has the right and the breach is still open."""
    entity = review.breach.entity
    rights.require(review.reviewer, rights.Right.REVIEW, entity)
    with audit.audited():
        if not open_breaches().filter(pk=review.breach_id).exists():
            raise InputError("This is no breach, or someone has reviewed it already.")
        review.save()
        audit.record(Event.BREACH_REVIEWED, str(review), user=review.reviewer, entity=entity, rows=[review])
