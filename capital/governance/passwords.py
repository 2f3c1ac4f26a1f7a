"""One-time links by which people choose their own passwords, so that nobody else ever knows one."""

from datetime import timedelta

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.db.models import Q
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from capital.governance import accounts, audit, outbox, tokens
from capital.governance.models import User

SECONDS_BETWEEN_LINKS = 300
"""Anyone can ask for a link, so this keeps a mailbox and the audit log from being flooded."""


def days_valid() -> int:
    """How many days a link works for."""
    return timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days


def link_for(user: User) -> str:
    """A link that sets the user's password. It lapses when the password or the address changes, or at a sign-in."""
    user_id = urlsafe_base64_encode(str(user.pk).encode())
    return settings.SITE_URL + reverse("choose-password", args=[user_id, default_token_generator.make_token(user)])


def _mail_link(user: User, subject: str, opening: str) -> None:
    body = (
        f"{opening}\n\nChoose the password of {user.username} here. The link works once, within {days_valid()} days."
        f"\n\n{link_for(user)}"
    )
    outbox.post([user.email], subject, body)


def invite(user: User, *, invited_by: User | None) -> None:
    """Logs the invitation, and mails its link if the account has an address."""
    with audit.audited():
        accounts.record_change(user, f"Invited {user.username} to choose a password", actor=invited_by)
        if user.email:
            _mail_link(user, "Your account in AtRisk", f"{invited_by or 'The operator'} has invited you to AtRisk.")


def invite_anew(user: User, *, invited_by: User) -> None:
    """Takes the account from whoever was invited at its earlier address, and invites the present one."""
    with audit.audited():
        user.set_unusable_password()
        user.save(update_fields=["password"])
        tokens.revoke_all(user, actor=invited_by)
        if user.authenticator_set.exists():  # type: ignore[attr-defined]
            accounts.reset_second_factor(user)
        invite(user, invited_by=invited_by)


def where_the_link_went(user: User) -> str:
    """What to tell whoever has invited a user by email."""
    if settings.EMAIL_BACKEND.endswith("filebased.EmailBackend"):
        return (
            f"No mail server is set up, so the link for {user.email} is in the folder mail/ under ATRISK_HOME."
            f" The operator must pass it on within {days_valid()} days."
        )
    return f"A link to choose a password is on its way to {user.email}. It works for {days_valid()} days."


def _signs_in_by_identity_alone(user: User) -> bool:
    return not user.has_usable_password() and SocialAccount.objects.filter(user=user).exists()


def send_reset_links(name_or_address: str) -> None:
    """Mails a link to each active account with this name or address. The caller is not told whether there is one."""
    is_meant = Q(username=name_or_address) | Q(email__iexact=name_or_address)
    for user in User.objects.filter(is_meant, is_active=True).exclude(email=""):
        if _signs_in_by_identity_alone(user):
            continue
        is_first_lately = cache.add(f"password-link:{user.pk}", True, SECONDS_BETWEEN_LINKS)
        if is_first_lately:
            opening = "Someone asked for a new password for your account. If it was not you, do nothing."
            with audit.audited():
                accounts.record_change(user, f"Mailed {user.username} a link to choose a new password")
                _mail_link(user, "A new password for AtRisk", opening)
