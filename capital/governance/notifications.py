"""Email to those who must act next, sent once the decision is committed."""

import logging
from collections.abc import Iterable
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction

from capital.governance import eligibility, rights
from capital.governance.models import Approval, LegalEntity, Status, User, Verb

logger = logging.getLogger(__name__)


def _send(recipients: Iterable[User], subject: str, text: str, link: str) -> None:
    body, addresses = f"{text}\n\n{settings.SITE_URL}{link}", [each.email for each in recipients if each.email]

    def send() -> None:
        for address in addresses:
            try:
                send_mail(" ".join(subject.split()), body, None, [address])
            except (SMTPRecipientsRefused, SMTPDataError) as error:
                logger.error("The mail server refused the mail to %s: %s", address, error)

    # Robust: a mail server that is down is logged, and does not make a stored decision look failed.
    transaction.on_commit(send, robust=True)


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
