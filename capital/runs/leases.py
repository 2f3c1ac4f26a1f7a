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

RENEWALS_PER_LEASE = 6
"""A lease is renewed this often within its length, so that a few late renewals do not lose it."""


def lapsed() -> Q:
    """The condition for a step that has been neither sent nor renewed for the length of a lease."""
    return Q(touched__lt=timezone.now() - timedelta(seconds=settings.LEASE_SECONDS))


def claimable() -> Q:
    """The condition for a step that a worker may take: it waits, or its worker has gone silent."""
    return Q(progress=Progress.WAITING) | Q(lapsed(), progress=Progress.RUNNING)


def _keep_renewing(step_id: int, done: threading.Event) -> None:
    while not done.wait(settings.LEASE_SECONDS / RENEWALS_PER_LEASE):
        try:
            Step.objects.filter(pk=step_id, progress=Progress.RUNNING).update(touched=timezone.now())
        except (DatabaseError, InterfaceError) as error:
            logger.warning("The lease of step %s could not be renewed: %s", step_id, error)
        finally:
            connection.close()


@contextmanager
def leased(step: Step) -> Iterator[None]:
    """Renews the step's lease, from a thread of its own, for as long as the block runs."""
    done = threading.Event()
    # Inside a caller's transaction nobody else sees the step, and on SQLite the renewal would wait for ever.
    if not connection.in_atomic_block:
        threading.Thread(target=_keep_renewing, args=(step.pk, done), name="atrisk-lease", daemon=True).start()
    try:
        yield
    finally:
        done.set()
