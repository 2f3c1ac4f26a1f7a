from django.db import models
from django.utils import timezone


class UnsentMail(models.Model):
    """Stored with what it tells of, and deleted once the mail server has taken it."""

    address = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    written = models.DateTimeField(default=timezone.now)
    next_try = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"The mail to {self.address} ({self.subject})"
