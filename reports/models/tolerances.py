"""How far a portfolio may move in a day, or differ from its control totals, without a warning."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from capital.governance.models import Change, Governed
from capital.portfolios.models import Portfolio
from reports.models.corrections import LONGEST_REASON

LARGEST_PERCENT = 10_000
PERCENT_FIELDS = ("trade_count", "gross_value", "var", "materiality", "control_value")


def _percent(label: str, default: float, help_text: str) -> Any:
    validators = [MinValueValidator(0), MaxValueValidator(LARGEST_PERCENT)]
    return models.FloatField(label, default=default, validators=validators, help_text=help_text)


class Tolerances(Governed):
    """The tolerances of one portfolio, or of all that have none of their own. The latest approved ones stand."""

    portfolio = models.ForeignKey(
        Portfolio,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty sets those of every portfolio that has none of its own.",
    )
    trade_count = _percent("Trade count, %", 50, "The change from the day before, in percent of that day's figure.")
    gross_value = _percent("Gross value, %", 50, "The same for the sum of the positions' values without their signs.")
    var = _percent("One-day VaR, %", 50, "The same for the portfolio's own VaR.")
    fewest_trades = models.PositiveIntegerField(
        "Fewest trades that matter", default=5, help_text="A smaller change in the count gives no warning."
    )
    materiality = _percent(
        "Materiality, %", 5, "A change in value or VaR below this share of all portfolios' sum gives no warning."
    )
    control_value = _percent(
        "Control total of value, %", 1, "The difference from the source system's value, in percent of gross value."
    )
    reason = models.TextField(max_length=LONGEST_REASON, help_text="Why, for the approver and the auditor.")

    class Meta:
        verbose_name_plural = "tolerances"

    def __str__(self) -> str:
        return f"Tolerances of {self.portfolio or 'all portfolios'}"

    def clean(self) -> None:
        if self.entity_id and self.portfolio and self.portfolio.entity_id != self.entity_id:
            raise ValidationError("That portfolio belongs to another legal entity.")

    def _settings(self) -> dict[str, float]:
        return {name: float(getattr(self, name)) for name in (*PERCENT_FIELDS, "fewest_trades")}

    def content(self) -> dict[str, Any]:
        portfolio = self.portfolio.name if self.portfolio else None
        return {"entity": self.entity.code, "portfolio": portfolio, "reason": self.reason, **self._settings()}

    def _predecessor(self) -> "Tolerances":
        """The tolerances whose place these take: the portfolio's own, else the entity's, else the defaults."""
        earlier = Tolerances.objects.in_force().filter(entity=self.entity).order_by("pk")
        if self.pk:
            earlier = earlier.filter(pk__lt=self.pk)
        return earlier.filter(portfolio=self.portfolio).last() or earlier.filter(portfolio=None).last() or Tolerances()

    def changes(self) -> list[Change]:
        before = self._predecessor()._settings()
        changes = []
        for name, value in self._settings().items():
            if value != before[name]:
                label = str(getattr(Tolerances, name).field.verbose_name)
                changes.append(Change(label, f"{before[name]:g}", f"{value:g}"))
        return changes

    def describe(self) -> list[tuple[str, str]]:
        return [("For", str(self.portfolio or "All portfolios with none of their own")), ("Reason", self.reason)]
