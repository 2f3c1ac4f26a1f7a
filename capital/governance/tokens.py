"""Makes, checks and revokes API tokens."""

import secrets

from django.utils import timezone

from capital.engine.core.encoding import digest
from capital.governance import accounts, audit
from capital.governance.models import ApiToken, Event, User

SECRET_BYTES = 32
"""With this many random bytes, a plain hash of the secret cannot be searched."""


def _record_change(verb: str, token: ApiToken) -> None:
    for entity in accounts.entities_concerned(token.user):
        audit.record(Event.TOKEN_CHANGED, f"{verb} the {token}", user=token.user, entity=entity, token=token.pk)


def issue(user: User, name: str) -> str:
    """Makes a token and returns its secret. Only the hash is stored, so the secret cannot be shown again."""
    secret = f"atrisk_{secrets.token_urlsafe(SECRET_BYTES)}"
    with audit.audited():
        token = ApiToken.objects.create(user=user, name=name, digest=digest(secret.encode()))
        _record_change("Made", token)
    return secret


def revoke(token: ApiToken) -> None:
    """Makes the token useless from now on."""
    with audit.audited():
        was_active = ApiToken.objects.filter(pk=token.pk, revoked=False).update(revoked=True)
        if was_active:
            _record_change("Revoked", token)


def user_with(secret: str) -> User | None:
    """The user whom a valid token with this secret acts for. It notes that the token was used today."""
    valid = ApiToken.objects.filter(digest=digest(secret.encode()), revoked=False, user__is_active=True)
    token = valid.select_related("user").first()
    if token is None:
        return None
    today = timezone.now().date()
    if token.last_used != today:
        valid.update(last_used=today)
    return token.user
