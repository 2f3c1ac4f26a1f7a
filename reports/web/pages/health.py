"""For a container's health checks. They need no sign-in, and so say nothing of the data."""

from http import HTTPStatus

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from redis import Redis, RedisError

from reports.selectors.schema_version import pending_migrations

BROKER_TIMEOUT_SECONDS = 2


def _database_is_ready() -> bool:
    try:
        return not pending_migrations()
    except DatabaseError:
        return False


def _broker_answers() -> bool:
    if settings.EMBEDDED_WORKER:
        return True
    try:
        with Redis.from_url(
            settings.CELERY_BROKER_URL,
            socket_connect_timeout=BROKER_TIMEOUT_SECONDS,
            socket_timeout=BROKER_TIMEOUT_SECONDS,
        ) as broker:
            return bool(broker.ping())
    except RedisError:
        return False


@login_not_required
def live(request: HttpRequest) -> JsonResponse:
    """Answers as long as the process serves requests."""
    return JsonResponse({"live": True})


@login_not_required
def ready(request: HttpRequest) -> JsonResponse:
    """Says whether the database is migrated and the broker answers."""
    checks = {"database": _database_is_ready(), "broker": _broker_answers()}
    return JsonResponse(checks, status=HTTPStatus.OK if all(checks.values()) else HTTPStatus.SERVICE_UNAVAILABLE)
