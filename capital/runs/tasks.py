"""Hands steps to Celery: to workers on Redis, or to a worker thread in this process."""

import logging
import threading
import time
from collections.abc import Iterable
from functools import cache

from django.conf import settings
from django.db import InterfaceError, OperationalError, close_old_connections, transaction
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from capital.runs import steps
from capital.runs.leases import lapsed
from capital.runs.models import Progress, Run, Step
from config.celery import app

logger = logging.getLogger(__name__)
_worker_lock = threading.Lock()


def _send(step_ids: Iterable[int]) -> None:
    try:
        for step_id, is_long in Step.objects.filter(pk__in=list(step_ids)).values_list("pk", "run__is_long"):
            run_step.apply_async([step_id], queue="long" if is_long else "daily")
    except BrokerError as error:
        logger.warning("The task queue cannot be reached, so the next sweep sends the steps: %s", error)


@app.task(name="atrisk.step")
def run_step(step_id: int) -> None:
    try:
        _send(steps.execute(step_id))
    except (OperationalError, InterfaceError) as error:
        logger.warning("Step %s lost the database, and is left to the sweep: %s", step_id, error)
    finally:
        close_old_connections()


@app.task(name="atrisk.sweep")
def sweep() -> None:
    """Sends again each step whose message or worker may be lost. A message too many does no harm."""
    try:
        silent = list(steps.current_steps().filter(lapsed()).values_list("pk", flat=True))
        Step.objects.filter(pk__in=silent, progress=Progress.WAITING).update(touched=timezone.now())
        _send(silent)
    finally:
        close_old_connections()


@cache
def _embedded_worker() -> None:
    worker = app.WorkController(
        pool_cls="solo", concurrency=1, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    threading.Thread(target=worker.start, name="atrisk-worker", daemon=True).start()


def _wake_workers(run_id: int) -> None:
    if settings.EMBEDDED_WORKER:
        with _worker_lock:
            _embedded_worker()
    _send(steps.ready_steps(run_id))


def enqueue(run: Run) -> None:
    transaction.on_commit(lambda: _wake_workers(run.pk))


def start_embedded_beat() -> None:
    """Celery's beat is a process of its own, which cannot reach a queue in memory."""

    def repeat(task: str, seconds: float) -> None:
        while True:
            app.send_task(task, expires=seconds)
            time.sleep(seconds)

    with _worker_lock:
        _embedded_worker()
    for entry in settings.CELERY_BEAT_SCHEDULE.values():
        threading.Thread(
            target=repeat, args=(entry["task"], entry["schedule"]), name="atrisk-beat", daemon=True
        ).start()
