"""Amounts that are entered by hand, and approved."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from capital.governance.models import Governed
from capital.governance.signals import inputs_changed
from reports.kinds.crr.pillar3 import FLOW_COLUMNS
from reports.kinds.daily.backtested import OWN_FUNDS_TARGETS
from reports.kinds.registry import daily_reports
from reports.models.statements import Statement

LARGEST_AMOUNT = 10**15


class Adjustment(Governed):
    """An amount entered by hand. It is always shown apart from what the model gave."""

    class Target(models.TextChoices):
        OWN_FUNDS = "own_funds", "Own funds requirement"
        RISKS_NOT_IN_VAR = "risks_not_in_var", "Add-on for risks not in VaR"
        MODEL_UPDATES = "model_updates", "EU MR2-B row 3: model updates/changes"
        METHODOLOGY = "methodology", "EU MR2-B row 4: methodology and policy"
        ACQUISITIONS = "acquisitions", "EU MR2-B row 5: acquisitions and disposals"
        FX_MOVEMENTS = "fx_movements", "EU MR2-B row 6: foreign exchange movements"
        OTHER_FLOW = "other_flow", "EU MR2-B row 7: other"

    target = models.CharField(
        "Adjusts",
        max_length=40,
        choices=Target,
        default=Target.OWN_FUNDS,
        help_text="A row of EU MR2-B takes risk-weighted assets out of row 2, and changes no total.",
    )
    term = models.CharField(
        "EU MR2-B column", max_length=20, choices=FLOW_COLUMNS, blank=True, help_text="Only for a row of EU MR2-B."
    )
    amount = models.FloatField(
        validators=[MinValueValidator(-LARGEST_AMOUNT), MaxValueValidator(LARGEST_AMOUNT)],
        help_text="In the entity's currency. To undo an adjustment, add its opposite.",
    )
    first_day = models.DateField(help_text="The first statement that it applies to.")
    last_day = models.DateField(help_text="The last statement that it applies to.")
    reason = models.TextField(max_length=4000, help_text="It is printed on the statement.")

    def __str__(self) -> str:
        return f"Manual adjustment of {self.amount:,.0f} {self.entity.currency} from {self.first_day}"

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": "It cannot be before the first day."})
        adjusts_own_funds = self.target in OWN_FUNDS_TARGETS
        if self.target == self.Target.RISKS_NOT_IN_VAR and self.amount is not None and self.amount <= 0:
            raise ValidationError({"amount": "An add-on must be above zero."})
        if adjusts_own_funds and self.amount is not None and self.entity_id and -self.amount > self._requirement():
            raise ValidationError({"amount": "It would make the own funds requirement negative."})
        if bool(self.term) == adjusts_own_funds:
            raise ValidationError({"term": "Choose a column for a row of EU MR2-B, and none for own funds."})

    def _requirement(self) -> float:
        """The own funds requirement of the entity's latest official statement."""
        official = Statement.objects.filter(entity=self.entity, kind__in=list(daily_reports()), is_parallel=False)
        latest = official.first()
        return latest.main_amount if latest else 0.0

    def content(self) -> dict[str, Any]:
        return {
            "entity": self.entity.code,
            "target": self.target,
            "term": self.term,
            "amount": self.amount,
            "reason": self.reason,
            "first_day": self.first_day.isoformat(),
            "last_day": self.last_day.isoformat(),
        }

    def describe(self) -> list[tuple[str, str]]:
        return [
            ("Adjusts", ", ".join(filter(None, [self.get_target_display(), self.get_term_display()]))),
            ("Amount", f"{self.amount:+,.2f} {self.entity.currency}"),
            ("Statements", f"{self.first_day} to {self.last_day}"),
            ("Reason", self.reason),
        ]

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=self.first_day)
