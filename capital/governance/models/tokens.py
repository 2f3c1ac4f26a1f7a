"""Tokens by which programs use the API."""

from django.db import models
from django.utils import timezone

from capital.governance.models.people import User
from capital.governance.models.watched import Watched


class ApiToken(Watched):
    """A secret that acts as its user, in the API alone. Only its hash is kept."""

    UNWATCHED_FIELDS = ("last_used",)

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What uses it, such as: nightly load.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created = models.DateTimeField(auto_now_add=True)
    last_day = models.DateField(null=True, editable=False, help_text="Only the tokens of release 0.1 have none.")
    last_used = models.DateField(null=True, editable=False)
    revoked = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"API token '{self.name}' of {self.user.username}"

    @property
    def has_ended(self) -> bool:
        return self.last_day is not None and self.last_day < timezone.now().date()
