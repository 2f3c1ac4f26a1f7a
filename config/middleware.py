"""The content security policy, and the idle time-out."""

import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]
POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
# Browsers hold the redirect to the identity provider against form-action.
PAGES_THAT_LEAD_OUT = ("account_login", "openid_connect_login")
SECONDS_BETWEEN_RENEWALS = 30


def content_security_policy(respond: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        leads_out = request.resolver_match and request.resolver_match.url_name in PAGES_THAT_LEAD_OUT
        response["Content-Security-Policy"] = POLICY + ("" if leads_out else "; form-action 'self'")
        return response

    return middleware


def renew_session(respond: View) -> View:
    """A session lapses unless it is saved again. A page that polls by itself is no sign of its user."""

    def middleware(request: HttpRequest) -> HttpResponse:
        is_polling = request.method == "GET" and "HX-Request" in request.headers
        if (
            request.user.is_authenticated
            and not is_polling
            and time.time() - request.session.get("seen", 0) > SECONDS_BETWEEN_RENEWALS
        ):
            request.session["seen"] = time.time()
        return respond(request)

    return middleware
