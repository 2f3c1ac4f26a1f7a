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
PAUSE, KEPT_FOR = timedelta(minutes=5), timedelta(days=5)
FIRST_LASTING_REFUSAL = 500


def post(addresses: Iterable[str], subject: str, body: str) -> None:
    mails = [UnsentMail(address=address, subject=" ".join(subject.split()), body=body) for address in addresses]
    ids = [mail.pk for mail in UnsentMail.objects.bulk_create(mails)]
    # Robust: a fault in sending does not make a stored decision look failed.
    transaction.on_commit(lambda: _deliver(UnsentMail.objects.filter(pk__in=ids)), robust=True)


def send_again() -> None:
    for mail in UnsentMail.objects.filter(written__lt=timezone.now() - KEPT_FOR):
        logger.error("%s is given up after %s days", mail, KEPT_FOR.days)
        mail.delete()
    _deliver(UnsentMail.objects.all())


def _is_finished_with(mail: UnsentMail) -> bool:
    try:
        send_mail(mail.subject, mail.body, None, [mail.address])
    except (SMTPRecipientsRefused, SMTPDataError, ValueError) as error:
        logger.error("%s was refused: %s", mail, error)
        if isinstance(error, SMTPRecipientsRefused):
            return all(code >= FIRST_LASTING_REFUSAL for code, _ in error.recipients.values())
        return isinstance(error, ValueError) or error.smtp_code >= FIRST_LASTING_REFUSAL
    return True


def _deliver(mails: QuerySet[UnsentMail]) -> None:
    due = mails.filter(next_try__lte=timezone.now())
    try:
        for mail in due.order_by("pk"):
            # Whoever moves its time on has it, so two processes do not both send it.
            if due.filter(pk=mail.pk).update(next_try=timezone.now() + PAUSE) and _is_finished_with(mail):
                mail.delete()
    except OSError as error:
        # The others wait too: each try could take as long as the time-out.
        due.update(next_try=timezone.now() + PAUSE)
        logger.error("The mail server cannot be reached, so the mail waits: %s", error)
