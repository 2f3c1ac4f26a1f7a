"""Hands steps to Celery: to workers on Redis, or to a worker thread in this process."""

import logging
import threading
import time
from collections.abc import Sequence
from functools import cache

from celery import Celery, shared_task
from django.conf import settings
from django.db import InterfaceError, OperationalError, close_old_connections, transaction
from django.utils import timezone
from django.utils.module_loading import import_string
from kombu.exceptions import OperationalError as BrokerError

from capital.runs import steps
from capital.runs.leases import lapsed
from capital.runs.models import Progress, Run, Step

logger = logging.getLogger(__name__)

STEP_TASK = "atrisk.step"
_worker_lock = threading.Lock()


def _celery() -> Celery:
    """The configured application. Celery's `current_app` would be an unconfigured one until this is imported."""
    return import_string(settings.TASK_APPLICATION)


def _send(step_ids: Sequence[int]) -> None:
    try:
        for step_id, is_long in Step.objects.filter(pk__in=step_ids).values_list("pk", "run__is_long"):
            _celery().send_task(STEP_TASK, [step_id], queue="long" if is_long else "daily", ignore_result=True)
    except BrokerError as error:
        logger.warning("The task queue cannot be reached, so the next sweep sends the steps: %s", error)


@shared_task(name=STEP_TASK)
def run_step(step_id: int) -> None:
    """Does one step, and sends the steps that have become ready by it."""
    try:
        _send(steps.execute(step_id))
    except (OperationalError, InterfaceError) as error:
        logger.warning("Step %s lost the database, and is left to the sweep: %s", step_id, error)
    finally:
        close_old_connections()


@shared_task(name="atrisk.sweep")
def sweep() -> None:
    """Sends again each step whose message or worker may be lost. A message too many does no harm."""
    try:
        lapsed_ids = list(steps.current_steps().filter(lapsed()).values_list("pk", flat=True))
        Step.objects.filter(pk__in=lapsed_ids, progress=Progress.WAITING).update(touched=timezone.now())
        _send(lapsed_ids)
    finally:
        close_old_connections()


@cache
def _start_worker_thread() -> None:
    """The cache makes every call after the first do nothing."""
    worker = _celery().WorkController(
        pool_cls="solo", concurrency=1, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    threading.Thread(target=worker.start, name="atrisk-worker", daemon=True).start()


def _ensure_embedded_worker() -> None:
    with _worker_lock:
        _start_worker_thread()


def _wake_workers(run_id: int) -> None:
    if settings.EMBEDDED_WORKER:
        _ensure_embedded_worker()
    _send(steps.ready_steps(run_id))


def enqueue(run: Run) -> None:
    """Sends the run's ready steps to the workers, once the current transaction is committed."""
    transaction.on_commit(lambda: _wake_workers(run.pk))


def _send_repeatedly(task: str, seconds: float) -> None:
    while True:
        _celery().send_task(task, expires=seconds)
        time.sleep(seconds)


def start_embedded_beat() -> None:
    """Starts the worker thread, and a thread for each periodic task.

    Celery's own beat is a separate process, so it cannot reach a queue in this one's memory.
    """
    _ensure_embedded_worker()
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        arguments = (entry["task"], entry["schedule"])
        threading.Thread(target=_send_repeatedly, args=arguments, name="atrisk-beat", daemon=True).start()
