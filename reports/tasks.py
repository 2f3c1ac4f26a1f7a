"""What Celery beat starts, besides the sweep."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import close_old_connections, connection
from django.utils import timezone

from capital.governance.audit import WRITE_LOCK
from capital.governance.models import LegalEntity
from config.celery import app
from config.logs import about
from reports.services.nightly.drop import take_files
from reports.services.nightly.schedule import advance

logger = logging.getLogger(__name__)


@contextmanager
def _alone_with(entity: LegalEntity) -> Iterator[bool]:
    """A long load must not be started again by the next tick. On SQLite there is one worker anyway."""
    if connection.vendor != "postgresql":
        yield True
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", [WRITE_LOCK, entity.pk])
        is_alone = cursor.fetchone()[0]
    try:
        yield is_alone
    finally:
        connection.close()  # That gives up the lock, whatever state the connection is in.


@app.task(name="atrisk.nightly")
def nightly() -> None:
    for entity in LegalEntity.objects.exclude(nightly_start=None):
        with about(entity=entity.code):
            files_are_in = False
            # One entity's fault must stop neither its own alarm nor the other entities.
            try:
                with _alone_with(entity) as is_alone:
                    files_are_in = is_alone and take_files(entity)
            except Exception:
                logger.exception("The drop folder could not be taken")
            try:
                advance(entity, timezone.now(), files_are_in=files_are_in)
            except Exception:
                logger.exception("The nightly close could not go on")
    close_old_connections()
