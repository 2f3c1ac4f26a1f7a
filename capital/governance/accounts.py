"""Accounts and roles, as the operator sets them up on the command line."""

from collections.abc import Iterable, Sequence
from datetime import date

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from allauth.socialaccount.models import SocialAccount
from axes.utils import reset as reset_attempts
from django.conf import settings
from django.core.cache import cache
from django.core.exceptions import ValidationError

from capital.engine.core.errors import InputError
from capital.governance import audit, rights, workflow
from capital.governance.models import Event, LegalEntity, RoleGrant, User


def entities_concerned(user: User) -> Sequence[LegalEntity | None]:
    """The entities in whose audit log a change to the account belongs. An account with no role gives `[None]`."""
    entities = list(LegalEntity.objects.filter(pk__in=user.grants.values("entity")))
    if not entities:
        return [None]
    return entities


def record_change(user: User, summary: str, event: Event = Event.ACCOUNT_CHANGED, *, actor: User | None = None) -> None:
    """Logs something about the account in each of its entities. `actor` is None for the operator and the system."""
    for entity in entities_concerned(user):
        audit.record(event, summary, user=actor, entity=entity)


def set_password(user: User, password: str, *, actor: User | None = None) -> None:
    """Stores a new password, and logs that it was set. Sessions are tied to the password, so all of them end."""
    user.set_password(password)
    with audit.audited():
        user.save(update_fields=["password"] if user.pk else None)
        record_change(user, f"Set the password of {user.username}", Event.PASSWORD_SET, actor=actor)


def lock_out_key(user: User) -> str:
    """The cache has this key while the account's present lock-out has been logged."""
    return f"locked-out:{user.pk}"


def forget_wrong_passwords(user: User) -> None:
    """Starts the count of wrong passwords anew, which ends a lock-out."""
    reset_attempts(username=user.username)
    cache.delete(lock_out_key(user))


def unlock(user: User) -> None:
    """Ends a lock-out, and logs that."""
    forget_wrong_passwords(user)
    record_change(user, f"Unlocked {user.username}")


def reset_second_factor(user: User) -> None:
    """Removes the account's authenticator app and its recovery codes."""
    Authenticator.objects.filter(user=user).delete()
    record_change(user, f"Removed the second factor of {user.username}")


def record_second_factor(user: User, authenticator: Authenticator, signal: object, **_: object) -> None:
    """Logs that a user added or removed a second factor. django-allauth's signals call it."""
    verb = "Added" if signal is authenticator_added else "Removed"
    with audit.audited():
        record_change(user, f"{verb} a second factor of {user.username} ({authenticator.type})")


def link_identity(user: User, subject: str) -> None:
    """Lets this subject of the identity provider sign in as the user. An empty subject removes the link."""
    taken = SocialAccount.objects.filter(uid=subject).exclude(user=user).first()
    if taken:
        raise InputError(f"This identity signs in as {taken.user.username}. Take it from that account first.")
    SocialAccount.objects.filter(user=user).delete()
    if subject:
        SocialAccount.objects.create(user=user, provider=settings.IDENTITY_PROVIDER, uid=subject)
    record_change(user, f"Linked {user.username} to the identity '{subject}'")


def grant_at_once(
    user: User,
    entity: LegalEntity,
    roles: Iterable[str],
    reason: str,
    *,
    first_day: date | None = None,
    last_day: date | None = None,
) -> None:
    """Gives the user those of the roles that they lack for these days, without approval."""
    with audit.audited():
        for role in roles:
            grant = RoleGrant(entity=entity, user=user, role=role, first_day=first_day, last_day=last_day)
            try:
                grant.clean()
            except ValidationError as error:
                raise InputError(*error.messages) from None
            held = rights.unended_grants().filter(user=user, entity=entity, role=role)
            if held.filter(first_day=first_day, last_day=last_day).exists():
                continue
            if held.filter(first_day=None, last_day=None).exists():
                raise InputError(f"{user.username} has the role {role} without an end. To limit it, revoke it first.")
            workflow.adopt(grant, reason=reason)


def revoke(grant: RoleGrant, *, user: User | None) -> None:
    """Ends a role at once. Taking a right away needs no second person."""
    with audit.audited():
        was_active = RoleGrant.objects.filter(pk=grant.pk, revoked=False).update(revoked=True)
        if was_active:
            audit.record(Event.ROLE_REVOKED, f"Revoked: {grant}", user=user, entity=grant.entity, grant=grant.pk)
