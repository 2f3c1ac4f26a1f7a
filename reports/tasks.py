"""The periodic task that takes dropped files and moves each entity's nightly close on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from celery import shared_task
from django.db import close_old_connections, connection
from django.utils import timezone

from capital.governance.audit import WRITE_LOCK
from capital.governance.logs import about
from capital.governance.models import LegalEntity
from reports.services.nightly.drop import take_files
from reports.services.nightly.schedule import advance

logger = logging.getLogger(__name__)


@contextmanager
def _try_lock(entity: LegalEntity) -> Iterator[bool]:
    """Yields whether this worker got the entity's lock, which keeps the next tick from repeating a long load."""
    if connection.vendor != "postgresql":
        yield True  # On SQLite there is only one worker.
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", [WRITE_LOCK, entity.pk])
        has_lock = cursor.fetchone()[0]
    try:
        yield has_lock
    finally:
        connection.close()  # That gives up the lock, whatever state the connection is in.


def _attend_to(entity: LegalEntity) -> None:
    """Logs a fault and goes on, so that it stops neither the entity's own alarm nor the other entities."""
    files_are_in = False
    try:
        with _try_lock(entity) as has_lock:
            if has_lock:
                files_are_in = take_files(entity)
    except Exception:
        logger.exception("The drop folder could not be taken")
    try:
        advance(entity, timezone.now(), files_are_in=files_are_in)
    except Exception:
        logger.exception("The nightly close could not go on")


@shared_task(name="atrisk.nightly")
def nightly() -> None:
    """Attends to each entity that has a nightly close."""
    for entity in LegalEntity.objects.exclude(nightly_start=None):
        with about(entity=entity.code):
            _attend_to(entity)
    close_old_connections()
