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
    """Whether the user signed in with a second factor that has not been removed since."""
    records = get_authentication_records(request, request.user)
    authenticator_ids = [record["id"] for record in records if record["method"] == "mfa"]
    return Authenticator.objects.filter(pk__in=authenticator_ids).exists()


class SignInFaults(MiddlewareMixin):
    """Explains a fault of the identity provider or of the secret key on the sign-in page."""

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
    """Signing in with a password. Only an administrator or the operator makes accounts."""

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        """Does nothing: django-axes counts wrong passwords, and a second count here would outlast `--unlock`."""

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        """Leaves out the messages that only say that the user has signed in or out."""
        if message_template and "logged_" in message_template:
            return
        super().add_message(request, level, message_template, *args, **kwargs)


class IdentityAdapter(DefaultSocialAccountAdapter):
    """Single sign-on, for those identities alone that the operator has linked to an account."""

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """An identity is never matched by name or email: whoever could edit those could sign as anyone."""
        if not sociallogin.is_existing:
            messages.error(
                request,
                f"No account is linked to this identity. Give the operator its subject: {sociallogin.account.uid}",
            )
            raise ImmediateHttpResponse(redirect(settings.LOGIN_URL))


def _cipher() -> MultiFernet:
    """Encrypts under the secret key, and decrypts under it or any of the old ones."""
    ciphers = []
    for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS):
        key = hashlib.sha256(f"authenticator {secret}".encode()).digest()
        ciphers.append(Fernet(base64.urlsafe_b64encode(key)))
    return MultiFernet(ciphers)


class AuthenticatorAdapter(DefaultMFAAdapter):
    """Encrypts the secrets of authenticator apps before they are stored."""

    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        return _cipher().decrypt(encrypted_text).decode()
