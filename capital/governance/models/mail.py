"""Email that waits to be sent."""

from django.db import models
from django.utils import timezone


class UnsentMail(models.Model):
    """A mail that is stored in the transaction of what it tells of, and deleted once the mail server has taken it."""

    address = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    written = models.DateTimeField(default=timezone.now)
    next_try = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"The mail to {self.address} ({self.subject})"
