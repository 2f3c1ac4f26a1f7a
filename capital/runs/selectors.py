"""Reads daily results, the progress of runs, and the parameters in force."""

from datetime import date

from django.db.models import Count, Max, Min, Q, QuerySet

from capital.engine.book.parameters import Parameters
from capital.engine.core.dated import ALWAYS
from capital.governance.models import LegalEntity
from capital.runs.models import DayResult, ParameterSet, Progress, Run


def results_between(entity: LegalEntity, first: date, last: date, last_id: int | None = None) -> dict[date, DayResult]:
    """Each day's latest result, of those stored up to `last_id`."""
    results = entity.results.filter(day__range=(first, last))
    if last_id is not None:
        results = results.filter(pk__lte=last_id)
    return {result.day: result for result in results.order_by("day", "pk")}


def first_closed_day(entity: LegalEntity) -> date | None:
    return entity.results.aggregate(day=Min("day"))["day"]


def last_closed_day(entity: LegalEntity) -> date | None:
    return entity.results.aggregate(day=Max("day"))["day"]


def first_open_day(entity: LegalEntity) -> date:
    """The first day from which a change can apply without altering a closed day."""
    last = last_closed_day(entity)
    return entity.business_days.shift(last, 1) if last else ALWAYS


def with_progress(runs: QuerySet[Run]) -> QuerySet[Run]:
    """The runs, newest first, each with the counts `steps_total` and `steps_done`."""
    done = Count("steps", filter=Q(steps__progress=Progress.DONE))
    return runs.annotate(steps_total=Count("steps"), steps_done=done).order_by("-pk")


def parameters_in_force(entity: LegalEntity, day: date | None = None) -> Parameters:
    """The approved parameters of a day, by default the last close. The windows that searches found are left out."""
    day = day or last_closed_day(entity) or date.max
    sets = ParameterSet.objects.in_force().filter(entity=entity, effective__lte=day)
    latest = sets.order_by("effective", "pk").last()
    return latest.parameters if latest else Parameters()
