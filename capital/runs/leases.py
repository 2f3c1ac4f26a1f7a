"""A running step is leased to its worker for as long as that shows signs of life."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.db.models import Q
from django.utils import timezone

from capital.runs.models import Progress, Step

logger = logging.getLogger(__name__)
SIGNS_PER_LEASE = 6


def lapsed() -> Q:
    return Q(touched__lt=timezone.now() - timedelta(seconds=settings.LEASE_SECONDS))


def claimable() -> Q:
    return Q(progress=Progress.WAITING) | Q(lapsed(), progress=Progress.RUNNING)


def _renew(step_id: int, done: threading.Event) -> None:
    while not done.wait(settings.LEASE_SECONDS / SIGNS_PER_LEASE):
        try:
            Step.objects.filter(pk=step_id, progress=Progress.RUNNING).update(touched=timezone.now())
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The lease of step %s could not be renewed: %s", step_id, error)
        finally:
            connection.close()


@contextmanager
def leased(step: Step) -> Iterator[None]:
    done = threading.Event()
    # Inside a caller's transaction nobody else sees the step, and on SQLite the renewal would wait for ever.
    if not connection.in_atomic_block:
        threading.Thread(target=_renew, args=(step.pk, done), name="atrisk-lease", daemon=True).start()
    try:
        yield
    finally:
        done.set()
