"""Email to those who must act next, sent once the decision is committed."""

from collections.abc import Iterable

from django.conf import settings

from capital.governance import eligibility, outbox, rights
from capital.governance.models import Approval, LegalEntity, Status, User, Verb


def _send(recipients: Iterable[User], subject: str, text: str, link: str) -> None:
    outbox.post([each.email for each in recipients if each.email], subject, f"{text}\n\n{settings.SITE_URL}{link}")


def announce(approval: Approval, verb: Verb, user: User, comment: str) -> None:
    if approval.status == Status.SUBMITTED:
        recipients, news = eligibility.next_approvers(approval), f"Your approval is due by {approval.due}"
    else:
        preparers = approval.decisions.filter(verb__in=(Verb.DRAFT, Verb.SUBMIT)).values("user")
        recipients, news = User.objects.filter(pk__in=preparers, is_active=True).exclude(pk=user.pk), verb.label
    lines = [f"{verb.label} by {user}.", comment.strip()]
    _send(
        recipients,
        f"{news}: {approval} ({approval.entity})",
        "\n\n".join(filter(None, lines)),
        approval.get_absolute_url(),
    )


def tell(entity: LegalEntity, right: rights.Right, subject: str, text: str, link: str) -> None:
    _send(rights.holders(entity, *right.roles), f"{subject} ({entity})", text, link)
