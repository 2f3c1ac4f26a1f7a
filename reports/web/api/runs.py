"""Starting and following runs."""

import datetime
import re
from http import HTTPStatus
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Header, Router, Schema
from ninja.pagination import paginate
from pydantic import AfterValidator, ConfigDict, Field

from capital.governance import audit
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.runs import models
from capital.runs.request_keys import keyed_run, remember_key
from capital.runs.selectors import with_progress
from capital.runs.steps import cancel
from capital.runs.tasks import enqueue
from reports.kinds.registry import REPORTS
from reports.services.starting import create_report_run
from reports.web.access import entity_or_404, readable_or_404

STATEMENT_LINK = re.compile(r"/statements/(?P<id>\d+)/")

router = Router(tags=["Runs"])


def _registered(kind: str) -> str:
    if kind not in REPORTS:
        raise ValueError(f"'{kind}' is not a report. They are {', '.join(REPORTS)}.")
    return kind


def _list_reports_in(reference: dict[str, Any]) -> None:
    reference["enum"] = list(REPORTS)


ReportKind = Annotated[str, AfterValidator(_registered), Field(json_schema_extra=_list_reports_in)]
"""The kind of any report in the registry, which the API's reference lists too."""


class Start(Schema):
    """The day and the report to run. Without a report, it is the entity's usual one."""

    model_config = ConfigDict(extra="forbid")
    date: datetime.date
    first: datetime.date | None = Field(None, alias="from", description="The first day to close, to fill in history.")
    report: ReportKind | None = None


class Run(Schema):
    """A piece of work, and how far it has got."""

    id: int
    title: str
    progress: str
    steps_done: int
    steps_total: int
    outcome: str
    statement: int | None = Field(description="The statement that it drafted, or found unchanged.")
    started: datetime.datetime
    ended: datetime.datetime | None

    @staticmethod
    def resolve_statement(run: models.Run) -> int | None:
        link = STATEMENT_LINK.match(run.link)
        return int(link["id"]) if link else None


@router.post("/entities/{code}/runs", response={HTTPStatus.ACCEPTED.value: Run})
def start_run(
    request: HttpRequest, code: str, start: Start, key: str = Header("", alias="Idempotency-Key", max_length=100)
) -> models.Run:
    """The same start gives the run that is under way. With an `Idempotency-Key` it gives that key's run for ever."""
    entity = entity_or_404(request, code, Right.PREPARE)
    asked = start.model_dump_json()
    with audit.audited():
        run = keyed_run(entity, key, asked)
        if run is None:
            run = create_report_run(
                entity=entity, kind=start.report, day=start.date, first=start.first, user=user_of(request), queued=True
            )
            remember_key(run, key, asked)
            enqueue(run)
    return with_progress(entity.runs.all()).get(pk=run.pk)


@router.get("/entities/{code}/runs", response=list[Run])
@paginate
def list_runs(request: HttpRequest, code: str) -> QuerySet[models.Run]:
    """The entity's runs, the newest first."""
    return with_progress(entity_or_404(request, code).runs.all())


@router.get("/runs/{int:run_id}", response=Run)
def get_run(request: HttpRequest, run_id: int) -> models.Run:
    """One run. Ask again until it has ended."""
    return readable_or_404(request, with_progress(models.Run.objects.all()), run_id)


@router.post("/runs/{int:run_id}/cancel", response=Run)
def cancel_run(request: HttpRequest, run_id: int) -> models.Run:
    """Cancels a run that has stored nothing yet."""
    cancel(get_run(request, run_id), user_of(request))
    return get_run(request, run_id)
