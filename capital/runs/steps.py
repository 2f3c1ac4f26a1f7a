"""Runs as rows of idempotent steps. The database holds their state; messages only wake the workers."""

import gc
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Min, QuerySet
from django.utils import timezone

from capital.engine.core.encoding import digest_json
from capital.engine.core.errors import InputError
from capital.governance import audit, rights
from capital.governance.logs import about
from capital.governance.models import Event, LegalEntity, User
from capital.runs.leases import claimable, leased
from capital.runs.models import Progress, Run, Step
from capital.runs.models.runs import UNFINISHED

logger = logging.getLogger(__name__)

MOST_ATTEMPTS, POLLING_SECONDS, HEAVY_SECONDS = 3, 0.2, 1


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


def create_run(
    *, entity: LegalEntity, title: str, first: Work, user: User | None, queued: bool, is_long: bool = False
) -> Run:
    """If the same run is under way, and has stored nothing yet, that one is given."""
    purpose = digest_json([title, first.action.__name__, first.arguments])
    with audit.audited():
        if first.arguments and (same := entity.runs.filter(purpose=purpose, link="", progress__in=UNFINISHED).first()):
            return same
        run = Run.objects.create(
            entity=entity, title=title, purpose=purpose, started_by=user, queued=queued, is_long=is_long
        )
        _add_stages(run, 0, [[first]])
        audit.record(Event.RUN_STARTED, title, user=user, entity=entity, run=run.pk)
    return run


def conclude(run: Run, outcome: Outcome) -> Outcome:
    """Call it in the transaction that stores the run's work. If the run was cancelled, that is taken back."""
    if not Run.objects.filter(pk=run.pk, progress__in=UNFINISHED).update(outcome=outcome.message, link=outcome.link):
        raise InputError("The run has ended meanwhile.")
    return outcome


def cancel(run: Run, user: User) -> None:
    """Steps that are running go on to their end, and their work is dropped."""
    rights.require(user, rights.Right.READ if run.started_by_id == user.pk else rights.Right.PREPARE, run.entity)
    with audit.audited():
        if not Run.objects.select_for_update().filter(pk=run.pk, link="", progress__in=UNFINISHED):
            raise InputError("It is too late to cancel: the run has ended, or has stored its work.")
        end_run(run.pk, Progress.CANCELLED, f"It was cancelled by {user}.")
        audit.record(Event.RUN_CANCELLED, f"Cancelled: {run}", user=user, entity=run.entity, run=run.pk)


def outputs(run: Run, done_by: Action, **arguments: Any) -> Iterator[bytes]:
    """What the run's steps of one action left, in the order they were planned. One is in memory at a time."""
    matching = run.steps.filter(action=done_by.__name__, **{f"arguments__{name}": v for name, v in arguments.items()})
    for step_id in matching.values_list("pk", flat=True):
        yield bytes(Step.objects.get(pk=step_id).output or b"")


def current_steps() -> QuerySet[Step]:
    return Step.objects.filter(stage=F("run__stage"), progress__in=UNFINISHED, run__progress__in=UNFINISHED)


def ready_steps(run_id: int) -> list[int]:
    return list(current_steps().filter(claimable(), run=run_id).values_list("pk", flat=True))


def end_run(run_id: int, progress: Progress, outcome: str) -> None:
    with transaction.atomic():
        unfinished = Run.objects.filter(pk=run_id, progress__in=UNFINISHED)
        if unfinished.update(progress=progress, outcome=outcome, ended=timezone.now()):
            Step.objects.filter(run=run_id).exclude(output=None).update(output=None)


def _claim(step_id: int) -> Step | None:
    """Of two deliveries of one message, one gets the step."""
    with transaction.atomic():
        step = current_steps().filter(pk=step_id).select_related("run__entity").first()
        if step is None:
            return None
        Run.objects.filter(pk=step.run_id, progress=Progress.WAITING).update(progress=Progress.RUNNING)
        claim = {"progress": Progress.RUNNING, "attempts": F("attempts") + 1, "touched": timezone.now()}
        return step if Step.objects.filter(claimable(), pk=step_id).update(**claim) else None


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
            run.steps.filter(stage=stage).update(touched=timezone.now())
            return ready_steps(run.pk)
    return []


def _attempt(step: Step) -> list[int]:
    try:
        if step.attempts >= MOST_ATTEMPTS:
            raise InputError(
                f"'{step}' stopped its worker {MOST_ATTEMPTS} times. The worker may lack memory, or its database."
            )
        with leased(step):
            return _finish(step, _ACTIONS[step.action](step))
    except (OperationalError, InterfaceError):
        # The database may come back. The step's lease then lapses, and it is tried again.
        raise
    except InputError as error:
        cause = str(error)
    except Exception as error:
        logger.exception("'%s' failed", step)
        cause = f"'{step}' failed unexpectedly ({type(error).__name__}: {error}). The server's log has the details."
    with transaction.atomic():
        run = Run.objects.select_for_update().get(pk=step.run_id)
        # A worker that had lost its lease must not fail what another has finished.
        if Step.objects.filter(pk=step.pk, progress=Progress.RUNNING).update(progress=Progress.FAILED):
            logger.info("The run failed: %s", cause)
            end_run(run.pk, Progress.FAILED, f"{run.outcome} Then: {cause}" if run.link else cause)
    return []


def execute(step_id: int) -> list[int]:
    """Does one step, and returns the steps that have become ready by it."""
    step = _claim(step_id)
    if step is None:
        return []
    with about(run=step.run_id, step=step.pk, entity=step.run.entity.code):
        logger.info("Started '%s', attempt %s", step, step.attempts + 1)
        started, ready = time.monotonic(), _attempt(step)
        logger.info("Ended '%s'", step)
    if time.monotonic() - started > HEAVY_SECONDS:
        gc.collect()  # It counts objects and not bytes, so by itself it lets large arrays pile up.
    return ready


def execute_here(run: Run, report: Callable[[int, int], None] = lambda done, total: None) -> Run:
    """Does a run's steps in this process, beside any other that is doing so, and raises its failure."""
    try:
        while not run.is_over:
            if not (ready := ready_steps(run.pk)):
                time.sleep(POLLING_SECONDS)
            for step_id in ready:
                execute(step_id)
                report(run.steps.filter(progress=Progress.DONE).count(), run.steps.count())
            run.refresh_from_db()
    except KeyboardInterrupt:
        if not run.queued:
            end_run(run.pk, Progress.FAILED, "It was interrupted on the command line.")
        raise
    if run.progress != Progress.DONE:
        raise InputError(run.outcome)
    return run
