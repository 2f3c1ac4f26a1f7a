"""Runs as rows of idempotent steps. The database holds their state; messages only wake the workers."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import F, Min
from django.utils import timezone

from capital.engine.encoding import digest_json
from capital.engine.errors import InputError
from capital.governance import audit
from capital.governance.models import Event, LegalEntity, User
from capital.runs.models import Progress, Run, Step
from capital.runs.models.runs import UNFINISHED

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3


@dataclass(frozen=True)
class Work:
    """A step to be added to a run."""

    title: str
    action: "Action"
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    output: bytes | None = None
    then: Sequence[Sequence[Work]] = field(default_factory=list)
    """Further stages. Only a step that is alone in the last stage may add them."""
    message: str = ""
    link: str = ""


Action = Callable[[Step], Outcome]
_ACTIONS: dict[str, Action] = {}


def action(function: Action) -> Action:
    """Registers what a step can do. Its name is stored in rows, so it must be unique and stay as it is."""
    _ACTIONS[function.__name__] = function
    return function


def _add_stages(run: Run, first_stage: int, stages: Sequence[Sequence[Work]]) -> None:
    Step.objects.bulk_create(
        Step(run=run, stage=stage, title=work.title, action=work.action.__name__, arguments=work.arguments)
        for stage, works in enumerate(stages, first_stage)
        for work in works
    )


def create_run(*, entity: LegalEntity, title: str, first: Work, user: User | None, queued: bool) -> Run:
    """If workers have the same run under way, that one is given."""
    purpose = digest_json([title, first.action.__name__, first.arguments])
    with audit.audited():
        if first.arguments and (
            same := entity.runs.filter(purpose=purpose, queued=True, progress__in=UNFINISHED).first()
        ):
            return same
        run = Run.objects.create(entity=entity, title=title, purpose=purpose, started_by=user, queued=queued)
        _add_stages(run, 0, [[first]])
        audit.record(Event.RUN_STARTED, title, user=user, entity=entity, run=run.pk)
    return run


def outputs(run: Run, done_by: Action, **arguments: Any) -> Iterator[bytes]:
    """What the run's steps of one action left, in the order they were planned. One is in memory at a time."""
    matching = run.steps.filter(action=done_by.__name__, **{f"arguments__{name}": v for name, v in arguments.items()})
    for step_id in matching.values_list("pk", flat=True):
        yield bytes(Step.objects.get(pk=step_id).output or b"")


def ready_steps(run_id: int) -> list[int]:
    ready = Step.objects.filter(run=run_id, stage=F("run__stage"), progress__in=UNFINISHED)
    return list(ready.filter(run__progress__in=UNFINISHED).values_list("pk", flat=True))


def end_run(run_id: int, progress: Progress, outcome: str) -> None:
    with transaction.atomic():
        unfinished = Run.objects.filter(pk=run_id, progress__in=UNFINISHED)
        if unfinished.update(progress=progress, outcome=outcome, ended=timezone.now()):
            Step.objects.filter(run=run_id).exclude(output=None).update(output=None)


def _claim(step_id: int) -> Step | None:
    # A step that is already running can be claimed again: its worker may have died.
    with transaction.atomic():
        open_step = Step.objects.filter(pk=step_id, progress__in=UNFINISHED)
        step = open_step.select_related("run__entity").first()
        if step is None or step.run.is_over or step.stage != step.run.stage:
            return None
        Run.objects.filter(pk=step.run_id, progress=Progress.WAITING).update(progress=Progress.RUNNING)
        return step if open_step.update(progress=Progress.RUNNING, attempts=F("attempts") + 1) else None


def _finish(step: Step, outcome: Outcome) -> list[int]:
    with transaction.atomic():
        # Locked, so that of two steps finishing together exactly one sees that it is the last.
        run = Run.objects.select_for_update().get(pk=step.run_id)
        running = Step.objects.filter(pk=step.pk, progress=Progress.RUNNING)
        if not running.update(progress=Progress.DONE, output=None if run.is_over else outcome.output) or run.is_over:
            return []
        _add_stages(run, step.stage + 1, outcome.then)
        if outcome.message:
            run.outcome, run.link = outcome.message, outcome.link
            run.save(update_fields=["outcome", "link"])
        stage = run.steps.filter(progress__in=UNFINISHED).aggregate(stage=Min("stage"))["stage"]
        if stage is None:
            end_run(run.pk, Progress.DONE, run.outcome)
        elif stage > run.stage:
            Run.objects.filter(pk=run.pk).update(stage=stage)
            return ready_steps(run.pk)
    return []


def execute(step_id: int) -> list[int]:
    """Does one step, and returns the steps that have become ready by it."""
    step = _claim(step_id)
    if step is None:
        return []
    try:
        if step.attempts >= MOST_ATTEMPTS:
            raise InputError(f"'{step}' stopped its worker {MOST_ATTEMPTS} times. The worker may lack memory.")
        return _finish(step, _ACTIONS[step.action](step))
    except InputError as error:
        cause = str(error)
    except Exception as error:
        logger.exception("Step %s of run %s failed", step.pk, step.run_id)
        cause = f"'{step}' failed unexpectedly ({type(error).__name__}: {error}). The server's log has the details."
    Step.objects.filter(pk=step.pk, progress=Progress.RUNNING).update(progress=Progress.FAILED)
    end_run(step.run_id, Progress.FAILED, cause)
    return []


def execute_here(run: Run, report: Callable[[int, int], None] = lambda done, total: None) -> Run:
    """Does all of a run's steps in this process, and raises its failure."""
    try:
        waiting, done, total = ready_steps(run.pk), 0, 1
        while waiting:
            if ready := execute(waiting.pop(0)):
                waiting, total = waiting + ready, run.steps.count()
            report(done := done + 1, total)
    except KeyboardInterrupt:
        end_run(run.pk, Progress.FAILED, "It was interrupted on the command line.")
        raise
    run.refresh_from_db()
    if run.progress == Progress.FAILED:
        raise InputError(run.outcome)
    return run
