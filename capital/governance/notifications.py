"""Email to those who must act next, sent once the decision is committed."""

from django.conf import settings
from django.core.mail import send_mass_mail
from django.db import transaction

from capital.governance import eligibility
from capital.governance.models import Approval, Status, User, Verb


def announce(approval: Approval, verb: Verb, user: User, comment: str) -> None:
    if approval.status == Status.SUBMITTED:
        recipients, news = eligibility.next_approvers(approval), f"Your approval is due by {approval.due}"
    else:
        preparers = approval.decisions.filter(verb__in=(Verb.DRAFT, Verb.SUBMIT)).values("user")
        recipients, news = User.objects.filter(pk__in=preparers, is_active=True).exclude(pk=user.pk), verb.label
    subject = " ".join(f"{news}: {approval} ({approval.entity})".split())
    lines = [f"{verb.label} by {user}.", comment.strip(), f"{settings.SITE_URL}{approval.get_absolute_url()}"]
    body = "\n\n".join(line for line in lines if line)
    messages = [(subject, body, None, [recipient.email]) for recipient in recipients if recipient.email]
    if messages:
        # Robust: a mail server that is down is logged, and does not make a stored decision look failed.
        transaction.on_commit(lambda: send_mass_mail(messages), robust=True)
