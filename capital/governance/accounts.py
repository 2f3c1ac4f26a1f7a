"""Accounts and roles, as the operator sets them up on the command line."""

from collections.abc import Iterable

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from allauth.socialaccount.models import SocialAccount
from axes.utils import reset as reset_attempts
from django.conf import settings

from capital.engine.core.errors import InputError
from capital.governance import audit, rights, workflow
from capital.governance.models import Event, LegalEntity, RoleGrant, User


def entities_concerned(user: User) -> list[LegalEntity | None]:
    """In whose audit log a change to the account belongs. Without any role, it is in no entity's."""
    return [*LegalEntity.objects.filter(pk__in=user.grants.values("entity"))] or [None]


def set_password(user: User, password: str) -> None:
    user.set_password(password)
    with audit.audited():
        user.save()
        for entity in entities_concerned(user):
            audit.record(Event.PASSWORD_SET, f"Set the password of {user.username}", user=None, entity=entity)


def _record(user: User, summary: str) -> None:
    for entity in entities_concerned(user):
        audit.record(Event.ACCOUNT_CHANGED, summary, user=None, entity=entity)


def unlock(user: User) -> None:
    reset_attempts(username=user.username)
    _record(user, f"Unlocked {user.username}")


def reset_second_factor(user: User) -> None:
    Authenticator.objects.filter(user=user).delete()
    _record(user, f"Removed the second factor of {user.username}")


def record_second_factor(user: User, authenticator: Authenticator, signal: object, **_: object) -> None:
    what = "Added" if signal is authenticator_added else "Removed"
    with audit.audited():
        _record(user, f"{what} a second factor of {user.username} ({authenticator.type})")


def link_identity(user: User, subject: str) -> None:
    if other := SocialAccount.objects.filter(uid=subject).exclude(user=user).first():
        raise InputError(f"This identity signs in as {other.user.username}. Take it from that account first.")
    SocialAccount.objects.filter(user=user).delete()
    if subject:
        SocialAccount.objects.create(user=user, provider=settings.IDENTITY_PROVIDER, uid=subject)
    _record(user, f"Linked {user.username} to the identity '{subject}'")


def grant_at_once(user: User, entity: LegalEntity, roles: Iterable[str], reason: str) -> None:
    with audit.audited():
        for role in roles:
            if not rights.active_grants().filter(user=user, entity=entity, role=role).exists():
                workflow.adopt(RoleGrant(entity=entity, user=user, role=role), reason=reason)


def revoke(grant: RoleGrant, *, user: User | None) -> None:
    """Taking a right away needs no second person."""
    with audit.audited():
        if RoleGrant.objects.filter(pk=grant.pk, revoked=False).update(revoked=True):
            audit.record(Event.ROLE_REVOKED, f"Revoked: {grant}", user=user, entity=grant.entity, grant=grant.pk)
