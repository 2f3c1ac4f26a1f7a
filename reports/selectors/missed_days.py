"""Finds the days that a close passes over."""

from datetime import date

from capital.governance.models import LegalEntity
from reports.kinds.controls import MissedDays
from reports.selectors.statements import latest_versions


def missed_days(entity: LegalEntity, day: date) -> MissedDays | None:
    """The business days between the last earlier statement and this day. The nightly close never goes back to them."""
    previous_day = latest_versions(entity).filter(day__lt=day).values_list("day", flat=True).first()
    if previous_day is None:
        return None
    span = entity.business_days.between(previous_day, day).tolist()
    days = [between for between in span if previous_day < between < day]
    is_nightly = entity.nightly_start is not None or entity.nights.filter(day__in=days[:1]).exists()
    if not is_nightly:
        # A firm that drafts only now and then misses nothing, as long as it measures the days between.
        measured = set(entity.results.filter(day__range=(previous_day, day)).values_list("day", flat=True))
        days = [between for between in days if between not in measured]
    if not days:
        return None
    return MissedDays(days=[missed.isoformat() for missed in days], is_nightly=is_nightly)
