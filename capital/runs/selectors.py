from datetime import date

from django.db.models import Count, Max, Min, Q, QuerySet

from capital.engine.book.book import ALWAYS
from capital.engine.book.parameters import Parameters
from capital.governance.models import LegalEntity
from capital.runs.models import DayResult, ParameterSet, Progress, Run


def results_between(entity: LegalEntity, first: date, last: date, last_id: int | None = None) -> dict[date, DayResult]:
    """Each day's latest result, of those stored up to `last_id`."""
    rows = entity.results.filter(day__range=(first, last)).order_by("day", "pk")
    return {row.day: row for row in (rows if last_id is None else rows.filter(pk__lte=last_id))}


def first_closed_day(entity: LegalEntity) -> date | None:
    return entity.results.aggregate(day=Min("day"))["day"]


def last_closed_day(entity: LegalEntity) -> date | None:
    return entity.results.aggregate(day=Max("day"))["day"]


def first_open_day(entity: LegalEntity) -> date:
    """From when a change applies if it is not to alter any closed day."""
    last = last_closed_day(entity)
    return entity.business_days.shift(last, 1) if last else ALWAYS


def with_progress(runs: QuerySet[Run]) -> QuerySet[Run]:
    done = Count("steps", filter=Q(steps__progress=Progress.DONE))
    return runs.annotate(steps_total=Count("steps"), steps_done=done).order_by("-pk")


def parameters_in_force(entity: LegalEntity, day: date | None = None) -> Parameters:
    """As approved, without the windows that searches found. By default those of the last close."""
    sets = ParameterSet.objects.in_force().filter(
        entity=entity, effective__lte=day or last_closed_day(entity) or date.max
    )
    latest = sets.order_by("effective", "pk").last()
    return latest.parameters if latest else Parameters()
