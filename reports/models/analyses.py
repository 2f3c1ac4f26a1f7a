"""The stored results of analyses, which touch no official figure."""

from django.db import models
from django.urls import reverse

from capital.governance.models import AppendOnly, Blob, LegalEntity
from capital.runs.models import Run


class Analysis(AppendOnly):
    """What a study, a model comparison or the explanation of a change found."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    run = models.OneToOneField(Run, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    day = models.DateField()
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.run.title

    def get_absolute_url(self) -> str:
        return reverse("analysis", args=[self.pk])
