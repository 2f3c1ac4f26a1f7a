"""Files on their way in through the page, and how earlier ones were read."""

from django.db import models
from django.urls import reverse

from capital.governance.models import LegalEntity, User, Watched
from capital.runs.models import Progress, Run


class Upload(models.Model):
    """A file that waits for its owner's decision. It is no evidence, so it is no blob, and can be deleted."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    owner = models.ForeignKey(User, models.CASCADE, related_name="+")
    table = models.CharField(max_length=50)
    name = models.CharField(max_length=255)
    compressed = models.BinaryField(help_text="Emptied once the file is stored.")
    reading = models.JSONField(default=dict, help_text="The options and the mapping that the preview was made with.")
    is_remembered = models.BooleanField(default=False, help_text="The reading is that of an earlier file.")
    preview = models.JSONField(default=dict)
    run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="upload")
    received = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload-preview", args=[self.pk])

    @property
    def is_stored(self) -> bool:
        return self.preview.get("stored", False)

    @property
    def is_open(self) -> bool:
        return not self.is_stored and (self.run is None or self.run.progress in (Progress.FAILED, Progress.CANCELLED))


class RememberedReading(Watched):
    """How the last stored file of this shape was read."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    shape = models.CharField(max_length=64)
    reading = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["entity", "shape"], name="one_reading_per_shape")]

    def __str__(self) -> str:
        return self.shape
