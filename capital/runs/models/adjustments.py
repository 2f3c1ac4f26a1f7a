"""The governed adjustments to trades, quotes and P&L."""

from datetime import date
from typing import Any

from django.db import models

from capital.engine.book import adjustments
from capital.engine.book.adjustments import InputAdjustment
from capital.governance.models import Change, Governed, LegalEntity
from capital.governance.signals import inputs_changed


class DataAdjustment(Governed):
    """A change to a trade, a quote or a P&L, for the data of a span of days. What was loaded stays as it is."""

    class Kind(models.TextChoices):
        """What is done."""

        AMEND_TRADE = adjustments.AMEND_TRADE, "Amend a trade"
        ADD_TRADE = adjustments.ADD_TRADE, "Add a trade"
        EXCLUDE_TRADE = adjustments.EXCLUDE_TRADE, "Exclude a trade"
        OVERRIDE_QUOTE = adjustments.OVERRIDE_QUOTE, "Override a quote"
        CORRECT_PNL = adjustments.CORRECT_PNL, "Correct a P&L"
        CANCEL = "cancel", "Cancel an adjustment"

    kind = models.CharField(max_length=20, choices=Kind)
    portfolio = models.TextField(blank=True)
    subject = models.TextField(help_text="The trade's id, the factor's name, or the series of P&L.")
    terms = models.JSONField(default=dict, help_text="A trade's new terms, by column.")
    value = models.FloatField(null=True, help_text="The new quote or P&L.")
    shown = models.JSONField(help_text="What changes, with its old and new value, as the approver is shown it.")
    first_day = models.DateField()
    last_day = models.DateField()
    reason = models.TextField()
    cancels = models.ForeignKey("self", models.PROTECT, null=True, related_name="cancellations")

    def __str__(self) -> str:
        if self.cancels:
            return f"Cancel: {self.cancels}"
        where = f" in {self.portfolio}" if self.portfolio else ""
        return f"{self.get_kind_display()}: {self.subject}{where}, {self.span}"

    @property
    def span(self) -> str:
        return f"on {self.first_day}" if self.first_day == self.last_day else f"{self.first_day} to {self.last_day}"

    @property
    def since(self) -> date:
        """The first day whose figures it can move."""
        return self.first_day

    @property
    def adjustment(self) -> InputAdjustment:
        """The adjustment as the engine applies it."""
        return InputAdjustment(
            number=self.pk,
            kind=self.kind,
            first_day=self.first_day,
            last_day=self.last_day,
            portfolio=self.portfolio,
            subject=self.subject,
            terms=self.terms,
            value=self.value,
        )

    def content(self) -> dict[str, Any]:
        return {
            "entity": self.entity.code,
            "kind": str(self.kind),
            "portfolio": self.portfolio,
            "subject": self.subject,
            "terms": self.terms,
            "value": self.value,
            "shown": self.shown,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
            "reason": self.reason,
            "cancels": self.cancels_id,
        }

    def changes(self) -> list[Change]:
        return [Change(*change) for change in self.shown]

    def describe(self) -> list[tuple[str, str]]:
        return [("First day", str(self.first_day)), ("Last day", str(self.last_day)), ("Reason", self.reason)]

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=self.first_day)


def adjustments_in_force(entity: LegalEntity) -> list[DataAdjustment]:
    """The entity's approved adjustments that have not been cancelled, the oldest first."""
    approved = list(DataAdjustment.objects.in_force().filter(entity=entity).order_by("pk"))
    cancelled = {row.cancels_id for row in approved}
    return [row for row in approved if row.cancels_id is None and row.pk not in cancelled]
