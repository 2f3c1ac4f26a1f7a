"""Hands steps to Celery: to workers on Redis, or to a worker thread in this process."""

import threading
from collections.abc import Iterable
from functools import cache
from typing import Any

from celery.signals import worker_ready
from django.conf import settings
from django.db import close_old_connections, transaction
from kombu.exceptions import OperationalError

from capital.runs import steps
from capital.runs.models import Progress, Run
from capital.runs.models.runs import UNFINISHED
from config.celery import app

_worker_lock = threading.Lock()


@app.task(name="atrisk.step")
def run_step(step_id: int) -> None:
    try:
        _send(steps.execute(step_id))
    finally:
        close_old_connections()


def _send(step_ids: Iterable[int]) -> None:
    for step_id in step_ids:
        run_step.delay(step_id)


@cache
def _embedded_worker() -> threading.Thread:
    worker = app.WorkController(
        pool_cls="solo", concurrency=1, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    thread = threading.Thread(target=worker.start, name="atrisk-worker", daemon=True)
    thread.start()
    return thread


def _wake_workers(run_id: int) -> None:
    if settings.EMBEDDED_WORKER:
        with _worker_lock:
            _embedded_worker()
    try:
        _send(steps.ready_steps(run_id))
    except OperationalError:
        steps.end_run(run_id, Progress.FAILED, "The task queue cannot be reached. Check Redis, then start it again.")


def enqueue(run: Run) -> None:
    transaction.on_commit(lambda: _wake_workers(run.pk))


@worker_ready.connect
def resume_runs(**_: Any) -> None:
    """Sends unfinished steps again, since their messages may have been lost in a restart."""
    for run in Run.objects.filter(queued=True, progress__in=UNFINISHED):
        enqueue(run)
    close_old_connections()
