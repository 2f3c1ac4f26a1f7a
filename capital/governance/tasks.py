"""The periodic task that sends waiting email."""

from celery import shared_task
from django.db import close_old_connections

from capital.governance import outbox


@shared_task(name="atrisk.mail")
def mail() -> None:
    """Tries again to send the mail that the mail server has not yet taken."""
    try:
        outbox.send_again()
    finally:
        close_old_connections()
