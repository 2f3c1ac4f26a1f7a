"""Supplied figures, and the exclusions and explanations of exceptions."""

from typing import TypedDict

from django.core.exceptions import ValidationError
from django.db import models

from capital.governance.models import AppendOnly, Governed, LegalEntity, User
from capital.governance.signals import inputs_changed


class SuppliedFigure(AppendOnly):
    """P&L, earlier VaR or a capital charge that the bank supplied. A later row corrects an earlier one."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="supplied")
    table = models.CharField(max_length=20)
    item = models.CharField(max_length=40)
    day = models.DateField()
    portfolio = models.CharField(
        max_length=200, blank=True, help_text="Or the factor of a stress loss. Empty for the whole entity."
    )
    amount = models.FloatField(
        null=True, help_text="In the entity's currency, gains positive. Empty withdraws the figure."
    )
    loaded = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-day", "-pk"]
        indexes = [models.Index(fields=["entity", "day"])]

    def __str__(self) -> str:
        return f"{self.item} on {self.day}" + (f" for {self.portfolio}" if self.portfolio else "")


class ExclusionContent(TypedDict):
    """An exclusion as it is approved, and as a statement records it."""

    entity: str
    date: str
    series: str
    reason: str


class Exclusion(Governed):
    """Takes a day's exceptions out of the count. Of several approved for one day, the latest stands."""

    class Scope(models.TextChoices):
        """The P&L series whose exception is excluded."""

        BOTH = "both", "Hypothetical and actual"
        HYPOTHETICAL = "hypothetical", "Hypothetical only"
        ACTUAL = "actual", "Actual only"
        NONE = "none", "Neither: undo an earlier exclusion"

    day = models.DateField(help_text="The day of the P&L.")
    series = models.CharField(max_length=20, choices=Scope, default=Scope.BOTH)
    reason = models.TextField(help_text="The supervisor's permission, with its reference. It is printed on the report.")

    def __str__(self) -> str:
        return f"Exclusion of the exception of {self.day}"

    def clean(self) -> None:
        if not (self.entity_id and self.day):
            return  # The form reports the missing fields.
        if not self.entity.results.filter(day__gte=self.day).exists():
            raise ValidationError(
                {"day": "This day has not been closed, and an exception cannot be excluded in advance."}
            )

    def content(self) -> ExclusionContent:
        return ExclusionContent(
            entity=self.entity.code, date=self.day.isoformat(), series=self.series, reason=self.reason
        )

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=self.day)


class NoteContent(TypedDict):
    """The explanation of an exception, as a statement records it."""

    date: str
    cause: str
    commentary: str
    notified: str | None


class ExceptionNote(AppendOnly):
    """The explanation of a day's exception. Each edit is a further row."""

    class Cause(models.TextChoices):
        """Why the loss was above the VaR."""

        MARKET = "market", "Market move beyond the model's confidence"
        MODEL = "model", "Weakness of the model"
        INTRADAY = "intraday", "Intraday trading"
        VALUATION = "valuation", "Valuation adjustment"
        DATA = "data", "Wrong or missing data"
        OTHER = "other", "Other"

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    day = models.DateField()
    cause = models.CharField(max_length=20, choices=Cause)
    commentary = models.TextField(max_length=4000, help_text="What happened. It goes into the letter and the reports.")
    notified = models.DateField(
        "Supervisor notified on", null=True, blank=True, help_text="Leave it empty until the letter has been sent."
    )
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    written = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Explanation of the exception of {self.day}"

    def content(self) -> NoteContent:
        return NoteContent(
            date=self.day.isoformat(),
            cause=self.get_cause_display(),
            commentary=self.commentary,
            notified=self.notified.isoformat() if self.notified else None,
        )
