"""The JSON API. It has no route that takes a step of the workflow, so a token cannot approve.

The docstrings of its routes and schemas are published in its reference.
"""

from http import HTTPStatus
from typing import Any, cast

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from ninja import NinjaAPI
from ninja.security import HttpBearer

from capital.engine.core.errors import InputError
from capital.governance import tokens
from capital.governance.models import User
from reports.web.api import inputs, results, runs, statements

DESCRIPTION = (
    "Make a token on the page API tokens, and send it as `Authorization: Bearer TOKEN`. Lists take `limit` and"
    " `offset`."
)


class Token(HttpBearer):
    """Lets a request act with the rights of its token's owner."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = tokens.user_with(token)
        if user:
            request.user = user
        return user


api = NinjaAPI(title="AtRisk", version="1", description=DESCRIPTION, urls_namespace="api", auth=Token())
for module in (inputs, runs, results, statements):
    api.add_router("", module.router)


@api.exception_handler(InputError)
def refuse(request: HttpRequest, error: Any) -> HttpResponse:
    """Answers bad input with its message, and with each problem on its own."""
    answer = {"detail": str(error), "problems": error.problems}
    return api.create_response(request, answer, status=HTTPStatus.BAD_REQUEST)


@api.exception_handler(PermissionDenied)
def forbid(request: HttpRequest, error: Any) -> HttpResponse:
    """Answers a request that the token's owner has no right to make."""
    return api.create_response(request, {"detail": str(error)}, status=HTTPStatus.FORBIDDEN)


urls = api.urls
_patterns, _app_name, _namespace = urls
for pattern in cast(list[URLPattern], _patterns):
    # Every operation asks for a token instead of a session. The reference holds no data.
    login_not_required(pattern.callback)
