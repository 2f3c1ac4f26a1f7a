"""Tokens by which programs use the API."""

from django.db import models

from capital.governance.models.people import User
from capital.governance.models.watched import Watched


class ApiToken(Watched):
    """A secret that acts as its user, in the API alone. Only its hash is kept."""

    UNWATCHED_FIELDS = ("last_used",)

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What uses it, such as: nightly load.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created = models.DateTimeField(auto_now_add=True)
    last_used = models.DateField(null=True, editable=False)
    revoked = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"API token '{self.name}' of {self.user.username}"
