"""Makes, checks and revokes API tokens."""

import secrets

from django.utils import timezone

from capital.engine.core.encoding import digest
from capital.governance import accounts, audit
from capital.governance.models import ApiToken, Event, User


def _record(verb: str, token: ApiToken) -> None:
    for entity in accounts.entities_concerned(token.user):
        audit.record(Event.TOKEN_CHANGED, f"{verb} the {token}", user=token.user, entity=entity, token=token.pk)


def issue(user: User, name: str) -> str:
    """The secret has 256 random bits, so a plain hash of it cannot be searched."""
    secret = f"atrisk_{secrets.token_urlsafe(32)}"
    with audit.audited():
        _record("Made", ApiToken.objects.create(user=user, name=name, digest=digest(secret.encode())))
    return secret


def revoke(token: ApiToken) -> None:
    with audit.audited():
        if ApiToken.objects.filter(pk=token.pk, revoked=False).update(revoked=True):
            _record("Revoked", token)


def user_with(secret: str) -> User | None:
    valid = ApiToken.objects.filter(digest=digest(secret.encode()), revoked=False, user__is_active=True)
    token, today = valid.select_related("user").first(), timezone.now().date()
    if token and token.last_used != today:
        valid.update(last_used=today)
    return token.user if token else None
