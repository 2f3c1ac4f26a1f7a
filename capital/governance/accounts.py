"""Accounts and roles, as the operator sets them up on the command line."""

from collections.abc import Iterable, Sequence

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from allauth.socialaccount.models import SocialAccount
from axes.utils import reset as reset_attempts
from django.conf import settings

from capital.engine.core.errors import InputError
from capital.governance import audit, rights, workflow
from capital.governance.models import Event, LegalEntity, RoleGrant, User


def entities_concerned(user: User) -> Sequence[LegalEntity | None]:
    """The entities in whose audit log a change to the account belongs. An account with no role gives `[None]`."""
    entities = list(LegalEntity.objects.filter(pk__in=user.grants.values("entity")))
    if not entities:
        return [None]
    return entities


def _record_change(user: User, summary: str, event: Event = Event.ACCOUNT_CHANGED) -> None:
    for entity in entities_concerned(user):
        audit.record(event, summary, user=None, entity=entity)


def set_password(user: User, password: str) -> None:
    """Stores a new password, and logs that it was set."""
    user.set_password(password)
    with audit.audited():
        user.save()
        _record_change(user, f"Set the password of {user.username}", Event.PASSWORD_SET)


def unlock(user: User) -> None:
    """Forgets the wrong passwords that locked the account."""
    reset_attempts(username=user.username)
    _record_change(user, f"Unlocked {user.username}")


def reset_second_factor(user: User) -> None:
    """Removes the account's authenticator app and its recovery codes."""
    Authenticator.objects.filter(user=user).delete()
    _record_change(user, f"Removed the second factor of {user.username}")


def record_second_factor(user: User, authenticator: Authenticator, signal: object, **_: object) -> None:
    """Logs that a user added or removed a second factor. django-allauth's signals call it."""
    verb = "Added" if signal is authenticator_added else "Removed"
    with audit.audited():
        _record_change(user, f"{verb} a second factor of {user.username} ({authenticator.type})")


def link_identity(user: User, subject: str) -> None:
    """Lets this subject of the identity provider sign in as the user. An empty subject removes the link."""
    taken = SocialAccount.objects.filter(uid=subject).exclude(user=user).first()
    if taken:
        raise InputError(f"This identity signs in as {taken.user.username}. Take it from that account first.")
    SocialAccount.objects.filter(user=user).delete()
    if subject:
        SocialAccount.objects.create(user=user, provider=settings.IDENTITY_PROVIDER, uid=subject)
    _record_change(user, f"Linked {user.username} to the identity '{subject}'")


def grant_at_once(user: User, entity: LegalEntity, roles: Iterable[str], reason: str) -> None:
    """Gives the user those of the roles that they lack, without approval."""
    with audit.audited():
        for role in roles:
            if not rights.active_grants().filter(user=user, entity=entity, role=role).exists():
                workflow.adopt(RoleGrant(entity=entity, user=user, role=role), reason=reason)


def revoke(grant: RoleGrant, *, user: User | None) -> None:
    """Ends a role at once. Taking a right away needs no second person."""
    with audit.audited():
        was_active = RoleGrant.objects.filter(pk=grant.pk, revoked=False).update(revoked=True)
        if was_active:
            audit.record(Event.ROLE_REVOKED, f"Revoked: {grant}", user=user, entity=grant.entity, grant=grant.pk)
