"""Keeps email until the mail server takes it. After a crash a mail may come twice, but it is not lost."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.core.mail import send_mail
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from capital.governance.models import UnsentMail

logger = logging.getLogger(__name__)

PAUSE = timedelta(minutes=5)
"""The time between two tries of one mail."""
KEPT_FOR = timedelta(days=5)
FIRST_LASTING_REFUSAL = 500
"""SMTP reply codes from this one on mean that trying again will not help."""


def post(addresses: Iterable[str], subject: str, body: str) -> None:
    """Stores one mail for each address, and sends them once the current transaction is committed."""
    one_line_subject = " ".join(subject.split())
    mails = [UnsentMail(address=address, subject=one_line_subject, body=body) for address in addresses]
    ids = [mail.pk for mail in UnsentMail.objects.bulk_create(mails)]
    # With `robust`, a fault in sending does not make a stored decision look failed.
    transaction.on_commit(lambda: _deliver(UnsentMail.objects.filter(pk__in=ids)), robust=True)


def send_again() -> None:
    """Gives up the mail that has waited too long, and tries the rest whose pause is over."""
    for mail in UnsentMail.objects.filter(written__lt=timezone.now() - KEPT_FOR):
        logger.error("%s is given up after %s days", mail, KEPT_FOR.days)
        mail.delete()
    _deliver(UnsentMail.objects.all())


def _is_lasting(refusal: Exception) -> bool:
    if isinstance(refusal, SMTPRecipientsRefused):
        return all(code >= FIRST_LASTING_REFUSAL for code, _message in refusal.recipients.values())
    if isinstance(refusal, SMTPDataError):
        return refusal.smtp_code >= FIRST_LASTING_REFUSAL
    return True  # The address is malformed.


def _try_to_send(mail: UnsentMail) -> None:
    """Deletes the mail if the server takes it, or refuses it for good."""
    try:
        send_mail(mail.subject, mail.body, from_email=None, recipient_list=[mail.address])
    except (SMTPRecipientsRefused, SMTPDataError, ValueError) as refusal:
        logger.error("%s was refused: %s", mail, refusal)
        if not _is_lasting(refusal):
            return
    mail.delete()


def _deliver(mails: QuerySet[UnsentMail]) -> None:
    due = mails.filter(next_try__lte=timezone.now())
    try:
        for mail in due.order_by("pk"):
            # Only one process succeeds in moving its time on, so two do not both send it.
            is_claimed = due.filter(pk=mail.pk).update(next_try=timezone.now() + PAUSE)
            if is_claimed:
                _try_to_send(mail)
    except OSError as error:
        # The others wait too: each try could take as long as the time-out.
        due.update(next_try=timezone.now() + PAUSE)
        logger.error("The mail server cannot be reached, so the mail waits: %s", error)
