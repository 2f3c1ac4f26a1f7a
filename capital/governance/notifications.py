"""Email to those who must act next, sent once the decision is committed."""

from collections.abc import Iterable

from django.conf import settings
from django.db.models import QuerySet

from capital.governance import eligibility, outbox, rights
from capital.governance.models import Approval, LegalEntity, Status, User, Verb
from capital.governance.models.approvals import PREPARING_VERBS


def _send(recipients: Iterable[User], subject: str, text: str, link: str) -> None:
    addresses = [user.email for user in recipients if user.email]
    outbox.post(addresses, subject, f"{text}\n\n{settings.SITE_URL}{link}")


def _preparers(approval: Approval) -> QuerySet[User]:
    user_ids = approval.decisions.filter(verb__in=PREPARING_VERBS).values("user")
    return User.objects.filter(pk__in=user_ids, is_active=True)


def announce(approval: Approval, verb: Verb, user: User, comment: str) -> None:
    """Tells of a step that `user` took: the next approvers while there are any, and otherwise the preparers."""
    if approval.status == Status.SUBMITTED:
        recipients = eligibility.next_approvers(approval)
        news = f"Your approval is due by {approval.due}"
    else:
        recipients = _preparers(approval).exclude(pk=user.pk)
        news = verb.label
    text = f"{verb.label} by {user}."
    if comment.strip():
        text += f"\n\n{comment.strip()}"
    _send(recipients, f"{news}: {approval} ({approval.entity})", text, approval.get_absolute_url())


def tell(entity: LegalEntity, right: rights.Right, subject: str, text: str, link: str) -> None:
    """Mails everyone who has this right in the entity. `link` is the path of a page."""
    _send(rights.holders(entity, *right.roles), f"{subject} ({entity})", text, link)
