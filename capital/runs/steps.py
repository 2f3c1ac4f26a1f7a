"""Runs as rows of idempotent steps. The database holds their state; messages only wake the workers."""

import gc
import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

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

MOST_ATTEMPTS = 3
POLLING_SECONDS = 0.2
"""How long a command waits before it looks again, while other processes hold all the ready steps."""
HEAVY_SECONDS = 1
"""A step that takes longer than this has probably left large arrays behind."""


@dataclass(frozen=True)
class Work:
    """A step to be added to a run."""

    title: str
    action: "Action"
    arguments: Mapping[str, object]
    """JSON values, which the action finds in `step.arguments`."""


@dataclass(frozen=True)
class Outcome:
    """What an action gives back."""

    output: bytes | None = None
    """Bytes that later steps of the run can read with `outputs`."""
    then: Sequence[Sequence[Work]] = field(default_factory=list)
    """Further stages. Only a step that is alone in the last stage may add them."""
    message: str = ""
    """What came of the whole run, for its user."""
    link: str = ""
    """The page that shows what the run stored. A run that has one can no longer be cancelled."""


Action = Callable[[Step], Outcome]
_ACTIONS: dict[str, Action] = {}


def action(function: Action) -> Action:
    """Registers what a step can do. Its name is stored in rows, so it must be unique and stay as it is."""
    _ACTIONS[function.__name__] = function
    return function


def _add_stages(run: Run, first_stage: int, stages: Sequence[Sequence[Work]]) -> None:
    steps = []
    for stage, works in enumerate(stages, first_stage):
        for work in works:
            step = Step(run=run, stage=stage, title=work.title, action=work.action.__name__, arguments=work.arguments)
            steps.append(step)
    Step.objects.bulk_create(steps)


def create_run(
    *, entity: LegalEntity, title: str, first: Work, user: User | None, queued: bool, is_long: bool = False
) -> Run:
    """Creates a run with its first step. If the same run is under way and has stored nothing yet, it returns that.

    A first step without arguments says too little about its work for two runs to count as the same.
    """
    purpose = digest_json([title, first.action.__name__, first.arguments])
    with audit.audited():
        if first.arguments:
            same_run = entity.runs.filter(purpose=purpose, link="", progress__in=UNFINISHED).first()
            if same_run:
                return same_run
        run = Run.objects.create(
            entity=entity, title=title, purpose=purpose, started_by=user, queued=queued, is_long=is_long
        )
        _add_stages(run, 0, [[first]])
        audit.record(Event.RUN_STARTED, title, user=user, entity=entity, run=run.pk)
    return run


def conclude(run: Run, outcome: Outcome) -> Outcome:
    """Records what came of the run. Call it in the transaction that stores the run's work.

    If the run was cancelled meanwhile it raises, and so takes that transaction back.
    """
    unfinished = Run.objects.filter(pk=run.pk, progress__in=UNFINISHED)
    is_updated = unfinished.update(outcome=outcome.message, link=outcome.link)
    if not is_updated:
        raise InputError("The run has ended meanwhile.")
    return outcome


def cancel(run: Run, user: User) -> None:
    """Cancels a run that has stored nothing. Steps that are running go on to their end, and their work is dropped."""
    is_users_run = run.started_by_id == user.pk
    rights.require(user, rights.Right.READ if is_users_run else rights.Right.PREPARE, run.entity)
    with audit.audited():
        locked_run = Run.objects.select_for_update().filter(pk=run.pk, link="", progress__in=UNFINISHED).first()
        if locked_run is None:
            raise InputError("It is too late to cancel: the run has ended, or has stored its work.")
        end_run(run.pk, Progress.CANCELLED, f"It was cancelled by {user}.")
        audit.record(Event.RUN_CANCELLED, f"Cancelled: {run}", user=user, entity=run.entity, run=run.pk)


def outputs(run: Run, done_by: Action, **arguments: object) -> Iterator[bytes]:
    """The outputs of the run's steps with this action and these arguments, in the order in which they were planned.

    Only one is in memory at a time.
    """
    conditions = {f"arguments__{name}": value for name, value in arguments.items()}
    matching = run.steps.filter(action=done_by.__name__, **conditions)
    for step_id in matching.values_list("pk", flat=True):
        yield bytes(Step.objects.get(pk=step_id).output or b"")


def current_steps() -> QuerySet[Step]:
    """The unfinished steps in the current stage of every unfinished run."""
    return Step.objects.filter(stage=F("run__stage"), progress__in=UNFINISHED, run__progress__in=UNFINISHED)


def ready_steps(run_id: int) -> list[int]:
    """The ids of the run's steps that a worker could take now."""
    return list(current_steps().filter(claimable(), run=run_id).values_list("pk", flat=True))


def end_run(run_id: int, progress: Progress, outcome: str) -> None:
    """Ends the run, unless it has ended already, and drops its steps' outputs."""
    with transaction.atomic():
        unfinished = Run.objects.filter(pk=run_id, progress__in=UNFINISHED)
        is_ended = unfinished.update(progress=progress, outcome=outcome, ended=timezone.now())
        if is_ended:
            Step.objects.filter(run=run_id).exclude(output=None).update(output=None)


def _claim(step_id: int) -> Step | None:
    """Takes the step for this worker, if it is free. Of two deliveries of one message, only one gets it.

    The step is returned as it was before the claim, so its `attempts` are the earlier ones.
    """
    with transaction.atomic():
        step = current_steps().filter(pk=step_id).select_related("run__entity").first()
        if step is None:
            return None
        Run.objects.filter(pk=step.run_id, progress=Progress.WAITING).update(progress=Progress.RUNNING)
        free = Step.objects.filter(claimable(), pk=step_id)
        is_claimed = free.update(progress=Progress.RUNNING, attempts=F("attempts") + 1, touched=timezone.now())
        return step if is_claimed else None


def _advance(run: Run) -> list[int]:
    """Ends the run if no step is left, or opens the next stage if this one is done. Returns the steps it opened."""
    stage = run.steps.filter(progress__in=UNFINISHED).aggregate(stage=Min("stage"))["stage"]
    if stage is None:
        end_run(run.pk, Progress.DONE, run.outcome)
        return []
    if stage <= run.stage:
        return []
    Run.objects.filter(pk=run.pk).update(stage=stage)
    run.steps.filter(stage=stage).update(touched=timezone.now())
    return ready_steps(run.pk)


def _finish(step: Step, outcome: Outcome) -> list[int]:
    """Stores the step's outcome, unless another worker was first, and returns the steps that are ready by it."""
    with transaction.atomic():
        # Locked, so that of two steps finishing together exactly one sees that it is the last.
        run = Run.objects.select_for_update().get(pk=step.run_id)
        running = Step.objects.filter(pk=step.pk, progress=Progress.RUNNING)
        if run.is_over:
            running.update(progress=Progress.DONE, output=None)
            return []
        was_running = running.update(progress=Progress.DONE, output=outcome.output)
        if not was_running:
            return []
        _add_stages(run, step.stage + 1, outcome.then)
        if outcome.message:
            run.outcome = outcome.message
            run.link = outcome.link
            run.save(update_fields=["outcome", "link"])
        return _advance(run)


def _fail(step: Step, cause: str) -> None:
    """Fails the step and its run."""
    with transaction.atomic():
        run = Run.objects.select_for_update().get(pk=step.run_id)
        # A worker that had lost its lease must not fail what another has finished.
        was_running = Step.objects.filter(pk=step.pk, progress=Progress.RUNNING).update(progress=Progress.FAILED)
        if was_running:
            logger.info("The run failed: %s", cause)
            outcome = f"{run.outcome} Then: {cause}" if run.link else cause
            end_run(run.pk, Progress.FAILED, outcome)


def _attempt(step: Step) -> list[int]:
    """Runs a claimed step's action. Any error, except the loss of the database, fails the run."""
    try:
        if step.attempts >= MOST_ATTEMPTS:
            raise InputError(
                f"'{step}' stopped its worker {MOST_ATTEMPTS} times. The worker may lack memory, or its database."
            )
        with leased(step):
            outcome = _ACTIONS[step.action](step)
            return _finish(step, outcome)
    except (OperationalError, InterfaceError):
        # The database may come back. The step's lease then lapses, and it is tried again.
        raise
    except InputError as error:
        cause = str(error)
    except Exception as error:
        logger.exception("'%s' failed", step)
        cause = f"'{step}' failed unexpectedly ({type(error).__name__}: {error}). The server's log has the details."
    _fail(step, cause)
    return []


def execute(step_id: int) -> list[int]:
    """Does one step, and returns the steps that have become ready by it."""
    step = _claim(step_id)
    if step is None:
        return []
    with about(run=step.run_id, step=step.pk, entity=step.run.entity.code):
        logger.info("Started '%s', attempt %s", step, step.attempts + 1)
        started = time.monotonic()
        ready = _attempt(step)
        logger.info("Ended '%s'", step)
    if time.monotonic() - started > HEAVY_SECONDS:
        gc.collect()  # It counts objects and not bytes, so by itself it lets large arrays pile up.
    return ready


def execute_here(run: Run, report: Callable[[int, int], None] = lambda done, total: None) -> Run:
    """Does a run's steps in this process, beside any other that is doing so, and raises its failure.

    After each step it calls `report` with the number of steps that are done, and the number planned so far.
    """
    try:
        while not run.is_over:
            ready = ready_steps(run.pk)
            if not ready:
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
