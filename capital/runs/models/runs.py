"""Work in progress, and its results."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from capital.engine.core.errors import InputError
from capital.engine.risk.daily import DayFigures, DaySummary
from capital.governance.models import AppendOnly, Blob, LegalEntity, User


class Progress(models.TextChoices):
    """How far a run or a step has come."""

    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Progress.WAITING, Progress.RUNNING)


class Run(models.Model):
    """A piece of work, such as a close. Its stages follow one another, and one stage's steps can run side by side."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="runs")
    title = models.CharField(max_length=200)
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    purpose = models.CharField(max_length=64, help_text="The hash of its first step. Only one run for it is under way.")
    queued = models.BooleanField(help_text="Workers run it. Otherwise the command that started it does.")
    is_long = models.BooleanField(default=False, help_text="It has a queue of its own, so that no close waits for it.")
    progress = models.CharField(max_length=10, choices=Progress, default=Progress.WAITING, db_index=True)
    stage = models.PositiveIntegerField(default=0)
    outcome = models.TextField(blank=True, help_text="What came of it, or why it failed.")
    link = models.CharField(max_length=200, blank=True, help_text="The page that shows what came of it.")
    started = models.DateTimeField(auto_now_add=True)
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def is_over(self) -> bool:
        return self.progress not in UNFINISHED


class Step(models.Model):
    """What one worker does at a time. Doing it twice does no harm."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="steps")
    stage = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    action = models.CharField(max_length=100)
    arguments = models.JSONField()
    progress = models.CharField(max_length=10, choices=Progress, default=Progress.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    touched = models.DateTimeField(
        default=timezone.now, help_text="When it was last sent, or its worker last showed life."
    )
    output = models.BinaryField(null=True, help_text="Held for a later step of the run, and dropped when the run ends.")

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["run", "stage", "progress"])]

    def __str__(self) -> str:
        return self.title


class RequestKey(models.Model):
    """The idempotency key of an API request, so that a repeated request gets the run that the first one started."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100, db_index=True)
    request = models.TextField()

    def __str__(self) -> str:
        return self.key


class DayResult(AppendOnly):
    """One day's risk figures. When inputs change, a further result for that day takes its place."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="results")
    day = models.DateField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="results")
    book = models.ForeignKey(Blob, models.PROTECT, related_name="+", help_text="Pins the versions of all inputs.")
    summary = models.JSONField(help_text="The entity's figures, the hashes of their inputs and the engine's version.")
    factors = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    details = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    vectors = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    class Meta:
        verbose_name = "daily result"
        ordering = ["-day", "-pk"]
        indexes = [models.Index(fields=["entity", "day"])]

    def __str__(self) -> str:
        return f"Result for {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("result", args=[self.pk])

    @property
    def closed(self) -> DaySummary:
        """The summary as a record. It is `DayFigures` if the day has a VaR."""
        return DaySummary.from_json(self.summary)

    @property
    def has_var(self) -> bool:
        return isinstance(self.closed, DayFigures)

    @property
    def figures(self) -> DayFigures:
        """The VaR figures. Ask `has_var` first, since some regimes need none."""
        figures = self.closed
        if not isinstance(figures, DayFigures):
            raise InputError(f"No VaR was measured on {self.day}, since its regime needs none.")
        return figures


class PositionResult(AppendOnly):
    """Contributions and sensitivities by position. They are large, so only days with a statement have them."""

    result = models.OneToOneField(DayResult, models.PROTECT, related_name="by_position")
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Positions of: {self.result}"


class PnlSplit(AppendOnly):
    """The day's hypothetical P&L by risk class and position. Only days with an exception have one."""

    result = models.OneToOneField(DayResult, models.PROTECT, related_name="pnl_split")
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"P&L of: {self.result}"
