"""Writes sign-ins and lock-outs to the audit log. Django's and django-axes's signals call these functions."""

import logging

from django.conf import settings
from django.core.cache import cache

from capital.engine.core.errors import InputError
from capital.governance import accounts
from capital.governance.models import Event, User

logger = logging.getLogger(__name__)


def _record(user: User, summary: str, event: Event, actor: User | None) -> None:
    try:
        accounts.record_change(user, summary, event, actor=actor)
    except InputError as error:
        # While the audit key is wrong nothing can be stored, but people can still sign in and read.
        logger.error("%s, which could not be logged. %s", summary, error)


def record_sign_in(user: User, **_: object) -> None:
    """Logs that the user has signed in, with every factor that the account has."""
    _record(user, f"{user.username} signed in", Event.SIGNED_IN, actor=user)


def record_lock_out(username: str | None, **_: object) -> None:
    """Logs a lock-out once, however often the account is tried while it lasts."""
    user = User.objects.filter(username__iexact=username or "").first()
    if user is None:
        return  # What was typed as a name may be someone's password.
    is_new = cache.add(accounts.lock_out_key(user), True, settings.AXES_COOLOFF_TIME.total_seconds())
    if is_new:
        summary = f"Locked {user.username} after {settings.AXES_FAILURE_LIMIT} wrong passwords"
        _record(user, summary, Event.LOCKED_OUT, actor=None)
