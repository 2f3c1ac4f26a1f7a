"""The JSON API. It has no route that takes a step of the workflow, so a token cannot approve."""

from typing import Any, cast

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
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
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := tokens.user_with(token):
            request.user = user
        return user


api = NinjaAPI(title="AtRisk", version="1", description=DESCRIPTION, urls_namespace="api", auth=Token())
for module in (inputs, runs, results, statements):
    api.add_router("", module.router)


@api.exception_handler(InputError)
def refuse(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error), "problems": error.problems}, status=400)


@api.exception_handler(PermissionDenied)
def forbid(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=403)


urls = api.urls
for pattern in urls[0]:
    # Every operation asks for a token instead of a session. The reference holds no data.
    login_not_required(cast(Any, pattern).callback)
