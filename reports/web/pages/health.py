"""For a container's health checks. They need no sign-in, and so say nothing of the data."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from redis import Redis, RedisError

from reports.selectors.schema_version import pending_migrations


@login_not_required
def live(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"live": True})


def _broker_answers() -> bool:
    if settings.EMBEDDED_WORKER:
        return True
    with Redis.from_url(settings.CELERY_BROKER_URL, socket_connect_timeout=2, socket_timeout=2) as broker:
        return bool(broker.ping())


def _holds(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except (DatabaseError, RedisError):
        return False


@login_not_required
def ready(request: HttpRequest) -> JsonResponse:
    checks = {"database": _holds(lambda: not pending_migrations()), "broker": _holds(_broker_answers)}
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
