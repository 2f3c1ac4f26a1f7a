"""The record of each night's close."""

from django.db import models

from capital.governance.models import LegalEntity
from capital.runs.models import Run


class Night(models.Model):
    """What has been done for one day, so that nothing is done twice."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="nights")
    day = models.DateField()
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")
    inputs = models.CharField(
        max_length=64, help_text="The hash of what the run started on. A failed run waits for others."
    )
    is_told = models.BooleanField(default=False, help_text="The run's end has been announced.")
    alarm = models.TextField(blank=True, help_text="What was lacking at the deadline.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["entity", "day"], name="one_night_per_day")]

    def __str__(self) -> str:
        return f"Nightly close of {self.day}"
