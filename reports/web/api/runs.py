"""Starting and following runs."""

import datetime
from typing import Any, Literal

from django.http import HttpRequest
from ninja import Header, Router, Schema
from ninja.pagination import paginate
from pydantic import ConfigDict, Field

from capital.governance import audit
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.runs import models
from capital.runs.request_keys import keyed_run, remember_key
from capital.runs.selectors import with_progress
from capital.runs.steps import cancel
from capital.runs.tasks import enqueue
from reports.services.starting import create_report_run
from reports.web.pages.access import entity_or_404, readable_or_404

router = Router(tags=["Runs"])


class Start(Schema):
    model_config = ConfigDict(extra="forbid")
    date: datetime.date
    first: datetime.date | None = Field(None, alias="from", description="The first day to close, to fill in history.")
    report: Literal["market_risk", "us_market_risk", "frtb", "economic_capital", "solvency"] | None = None


class Run(Schema):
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
        return int(run.link.split("/")[2]) if run.link.startswith("/statements/") else None


@router.post("/entities/{code}/runs", response={202: Run})
def start_run(
    request: HttpRequest, code: str, start: Start, key: str = Header("", alias="Idempotency-Key", max_length=100)
) -> Any:
    """The same start gives the run that is under way. With an `Idempotency-Key` it gives that key's run for ever."""
    entity = entity_or_404(request, code, Right.PREPARE)
    with audit.audited():
        run = keyed_run(entity, key, start.model_dump_json())
        if run is None:
            run = create_report_run(
                entity=entity, kind=start.report, day=start.date, first=start.first, user=user_of(request), queued=True
            )
            remember_key(run, key, start.model_dump_json())
            enqueue(run)
    return with_progress(entity.runs.all()).get(pk=run.pk)


@router.get("/entities/{code}/runs", response=list[Run])
@paginate
def list_runs(request: HttpRequest, code: str) -> Any:
    return with_progress(entity_or_404(request, code).runs.all())


@router.get("/runs/{int:run_id}", response=Run)
def get_run(request: HttpRequest, run_id: int) -> Any:
    return readable_or_404(request, with_progress(models.Run.objects.all()), run_id)


@router.post("/runs/{int:run_id}/cancel", response=Run)
def cancel_run(request: HttpRequest, run_id: int) -> Any:
    cancel(get_run(request, run_id), user_of(request))
    return get_run(request, run_id)
