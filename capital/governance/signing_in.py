"""How django-allauth is fitted to AtRisk: nobody signs up, and authenticator secrets are stored encrypted."""

import base64
import hashlib
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from requests import RequestException


def has_second_factor(request: HttpRequest) -> bool:
    """One that has been removed since no longer counts."""
    used = [record["id"] for record in get_authentication_records(request, request.user) if record["method"] == "mfa"]
    return bool(used) and Authenticator.objects.filter(pk__in=used).exists()


class SignInFaults(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, RequestException):
            messages.error(request, "The identity provider does not answer. Try again later, or use your password.")
        elif isinstance(exception, InvalidToken):
            messages.error(
                request,
                "Your second factor was set up under an earlier secret key. Ask the operator to list that key in"
                " ATRISK_OLD_SECRET_KEYS, or to use --reset-second-factor.",
            )
        else:
            return None
        return redirect(settings.LOGIN_URL)


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        """django-axes counts wrong passwords. A second count here would outlast `--unlock`."""

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if "logged_" not in (message_template or ""):
            super().add_message(request, level, message_template, *args, **kwargs)


class IdentityAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """An identity is never matched by name or email: whoever could edit those could sign as anyone."""
        if not sociallogin.is_existing:
            messages.error(
                request,
                f"No account is linked to this identity. Give the operator its subject: {sociallogin.account.uid}",
            )
            raise ImmediateHttpResponse(redirect(settings.LOGIN_URL))


def _cipher() -> MultiFernet:
    keys = (
        hashlib.sha256(f"authenticator {key}".encode()).digest()
        for key in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    )
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])


class AuthenticatorAdapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        return _cipher().decrypt(encrypted_text).decode()
