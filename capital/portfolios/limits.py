"""Checks limits, and records the reviews of breaches."""

from collections.abc import Mapping
from datetime import date

from django.db.models import QuerySet

from capital.engine.core.errors import InputError
from capital.engine.core.findings import counted
from capital.governance import audit, notifications, rights
from capital.governance.models import Event, LegalEntity
from capital.portfolios.models import BreachReview, Limit, LimitCheck

_OF_LIMIT = ("unit", "portfolio", "entity")


def limits_on(entity: LegalEntity, day: date) -> list[Limit]:
    approved = Limit.objects.in_force().filter(entity=entity, effective__lte=day).select_related(*_OF_LIMIT)
    latest = {limit.key: limit for limit in approved.order_by("effective", "pk")}
    return sorted((limit for limit in latest.values() if limit.amount), key=lambda limit: limit.subject)


def checks() -> QuerySet[LimitCheck]:
    return LimitCheck.objects.select_related("entity", "review__reviewer", *(f"limit__{name}" for name in _OF_LIMIT))


def checks_on(entity: LegalEntity, day: date) -> list[LimitCheck]:
    """Each limit's latest, the highest use first."""
    latest = {each.limit.key: each for each in checks().filter(entity=entity, day=day).order_by("pk")}
    standing = {limit.pk for limit in limits_on(entity, day)}
    return sorted((each for each in latest.values() if each.limit_id in standing), key=lambda each: -each.use)


def open_breaches() -> QuerySet[LimitCheck]:
    return checks().filter(is_breach=True, review=None)


def store_checks(*, entity: LegalEntity, day: date, used: Mapping[Limit, float]) -> None:
    with audit.audited():
        known = {each.limit_id: each.used for each in checks_on(entity, day)}
        added = LimitCheck.objects.bulk_create(
            LimitCheck(entity=entity, limit=limit, day=day, used=amount, is_breach=amount > (limit.amount or 0))
            for limit, amount in used.items()
            if known.get(limit.pk) != amount
        )
        if added:
            audit.record(
                Event.RESULTS_STORED,
                f"Checked {counted(len(added), 'limit')} on {day}",
                user=None,
                entity=entity,
                rows=added,
            )
        for breach in (each for each in added if each.is_breach):
            text = f"{breach} is at {breach.use:.0%} of its limit. It waits for a review."
            notifications.tell(
                entity, rights.Right.REVIEW, f"Limit breached: {breach}", text, breach.get_absolute_url()
            )


def review_breach(review: BreachReview) -> None:
    rights.require(review.reviewer, rights.Right.REVIEW, review.breach.entity)
    with audit.audited():
        if not open_breaches().filter(pk=review.breach_id).exists():
            raise InputError("This is no breach, or someone has reviewed it already.")
        review.save()
        audit.record(
            Event.BREACH_REVIEWED, str(review), user=review.reviewer, entity=review.breach.entity, rows=[review]
        )
