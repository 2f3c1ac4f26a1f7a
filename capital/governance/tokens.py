"""Makes, checks and revokes API tokens."""

import secrets
from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from capital.engine.core.encoding import digest
from capital.engine.core.errors import InputError
from capital.governance import accounts, audit, outbox
from capital.governance.models import ApiToken, Event, User

SECRET_BYTES = 32
"""With this many random bytes, a plain hash of the secret cannot be searched."""
LONGEST_LIFE = timedelta(days=365)
NOTICE = timedelta(days=14)
"""How long before its last day the owner of a token that is in use is reminded."""


def _record_change(verb: str, token: ApiToken, actor: User | None) -> None:
    for entity in accounts.entities_concerned(token.user):
        audit.record(Event.TOKEN_CHANGED, f"{verb} the {token}", user=actor, entity=entity, token=token.pk)


def latest_last_day() -> date:
    """The last day of a token that is made today for as long as is allowed."""
    return timezone.now().date() + LONGEST_LIFE


def issue(user: User, name: str, last_day: date | None = None) -> str:
    """Makes a token and returns its secret. Only the hash is stored, so the secret cannot be shown again."""
    last_day = last_day or latest_last_day()
    if not timezone.now().date() <= last_day <= latest_last_day():
        raise InputError(f"A token's last day lies between today and {latest_last_day()}.")
    secret = f"atrisk_{secrets.token_urlsafe(SECRET_BYTES)}"
    with audit.audited():
        token = ApiToken.objects.create(user=user, name=name, digest=digest(secret.encode()), last_day=last_day)
        _record_change("Made", token, user)
    return secret


def valid_tokens() -> QuerySet[ApiToken]:
    """The tokens that are neither revoked nor past their last day."""
    return ApiToken.objects.filter(revoked=False).exclude(last_day__lt=timezone.now().date())


def revoke(token: ApiToken, *, actor: User | None) -> None:
    """Makes the token useless from now on. `actor` is None for the operator."""
    with audit.audited():
        was_active = ApiToken.objects.filter(pk=token.pk, revoked=False).update(revoked=True)
        if was_active:
            _record_change("Revoked", token, actor)


def revoke_all(user: User, *, actor: User | None) -> None:
    """Revokes every token of the user that still works."""
    with audit.audited():
        for token in valid_tokens().filter(user=user):
            revoke(token, actor=actor)


def _remind_of_end(token: ApiToken, today: date) -> None:
    """Mails the owner on the token's first use within the period of notice, so that no nightly load stops unawares."""
    if token.last_day is None or not token.user.email:
        return
    notice_starts = token.last_day - NOTICE
    was_reminded = token.last_used is not None and token.last_used >= notice_starts
    if today >= notice_starts and not was_reminded:
        body = f"The {token} is still in use, and stops working after {token.last_day}. Make a new one before then."
        outbox.post([token.user.email], f"An API token ends on {token.last_day}", body)


def user_with(secret: str) -> User | None:
    """The user whom a valid token with this secret acts for. It notes that the token was used today."""
    valid = valid_tokens().filter(digest=digest(secret.encode()), user__is_active=True)
    token = valid.select_related("user").first()
    if token is None:
        return None
    today = timezone.now().date()
    if token.last_used != today:
        valid.update(last_used=today)
        _remind_of_end(token, today)
    return token.user
