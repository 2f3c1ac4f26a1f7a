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
    """Tells the browser to load nothing from other sites, and to run no inline script."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        page = request.resolver_match.url_name if request.resolver_match else None
        if page in PAGES_THAT_LEAD_OUT:
            response["Content-Security-Policy"] = POLICY
        else:
            response["Content-Security-Policy"] = f"{POLICY}; form-action 'self'"
        return response

    return middleware


def renew_session(respond: View) -> View:
    """Saves the session again while its user is active, so that it does not lapse. Polling is not activity."""

    def middleware(request: HttpRequest) -> HttpResponse:
        is_polling = request.method == "GET" and "HX-Request" in request.headers
        if request.user.is_authenticated and not is_polling:
            seconds_since_renewal = time.time() - request.session.get("seen", 0)
            if seconds_since_renewal > SECONDS_BETWEEN_RENEWALS:
                request.session["seen"] = time.time()
        return respond(request)

    return middleware
