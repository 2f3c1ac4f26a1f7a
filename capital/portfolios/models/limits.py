"""Limits, their daily checks, and the reviews of breaches."""

from typing import TypedDict

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from capital.governance.models import AppendOnly, Change, Governed, LegalEntity, User
from capital.portfolios.models.tree import BusinessUnit, Portfolio


class LimitContent(TypedDict):
    """A limit as it is approved."""

    entity: str
    unit: str | None
    portfolio: str | None
    measure: str
    amount: float | None
    warning: int
    reason: str
    effective: str


class Limit(Governed):
    """A ceiling on one measure of one node of the tree. Of several for the same, the latest to take effect stands."""

    class Measure(models.TextChoices):
        """The figures that can be limited."""

        VAR_1D = "var_1d", "VaR, 1 day"
        VAR_10D = "var_10d", "VaR, 10 days"
        STRESSED_VAR = "stressed_var_10d", "Stressed VaR, 10 days"
        ES_1D = "es_1d", "ES 97.5%, 1 day"
        ES_10D = "es_10d", "ES 97.5%, 10 days"
        STRESS_LOSS = "stress_loss", "Worst stress loss"

    unit = models.ForeignKey(
        BusinessUnit, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="Business unit"
    )
    portfolio = models.ForeignKey(
        Portfolio,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="With neither, it is for the whole entity.",
    )
    measure = models.CharField(max_length=20, choices=Measure, default=Measure.VAR_1D)
    amount = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1)],
        help_text="In the entity's currency. Empty lifts the limit.",
    )
    warning = models.PositiveSmallIntegerField(
        "Warning level", default=80, validators=[MaxValueValidator(100)], help_text="In percent of the limit."
    )
    effective = models.DateField(help_text="The first close that it applies to.")
    reason = models.TextField(max_length=4000, help_text="Why, for the approver and the auditor.")

    def __str__(self) -> str:
        return f"Limit on {self.subject}, from {self.effective}"

    @property
    def node(self) -> str:
        """The name of the portfolio, unit or entity that is limited."""
        return str(self.portfolio or self.unit or self.entity)

    @property
    def subject(self) -> str:
        """What is limited, in words."""
        return f"{self.get_measure_display()} of {self.node}"

    @property
    def key(self) -> tuple[int | None, int | None, str]:
        """What is limited. A later limit with the same key takes this one's place."""
        return self.unit_id, self.portfolio_id, self.measure

    def clean(self) -> None:
        if self.unit and self.portfolio:
            raise ValidationError("Choose a business unit or a portfolio, and not both.")
        node = self.unit or self.portfolio
        if self.entity_id and node and node.entity_id != self.entity_id:
            raise ValidationError("That unit or portfolio belongs to another legal entity.")

    def content(self) -> LimitContent:
        return LimitContent(
            entity=self.entity.code,
            unit=self.unit.path if self.unit else None,
            portfolio=self.portfolio.name if self.portfolio else None,
            measure=self.measure,
            amount=self.amount,
            warning=self.warning,
            reason=self.reason,
            effective=self.effective.isoformat(),
        )

    def _predecessor(self) -> "Limit | None":
        """The approved limit whose place this one takes."""
        same_subject = Limit.objects.in_force().filter(
            entity=self.entity, unit=self.unit, portfolio=self.portfolio, measure=self.measure
        )
        if self.pk:
            same_subject = same_subject.filter(pk__lt=self.pk)
        return same_subject.filter(effective__lte=self.effective).order_by("effective", "pk").last()

    def _terms_of(self, limit: "Limit | None") -> str:
        if limit is None or not limit.amount:
            return "None"
        return f"{limit.amount:,.0f} {self.entity.currency}, warning at {limit.warning}%"

    def changes(self) -> list[Change]:
        return [Change(f"Limit on {self.subject}", self._terms_of(self._predecessor()), self._terms_of(self))]

    def describe(self) -> list[tuple[str, str]]:
        return [
            ("From", str(self.effective)),
            ("Reason", self.reason),
        ]


class LimitCheck(AppendOnly):
    """A limit's use at one close. If the day is measured again, a further check takes its place."""

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="limit_checks")
    limit = models.ForeignKey(Limit, models.PROTECT, related_name="checks")
    day = models.DateField()
    used = models.FloatField()
    is_breach = models.BooleanField()

    class Meta:
        ordering = ["-day", "-pk"]
        indexes = [models.Index(fields=["entity", "day"]), models.Index(fields=["entity", "is_breach"])]

    def __str__(self) -> str:
        return f"{self.limit.subject} on {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("limit-check", args=[self.pk])

    @property
    def use(self) -> float:
        """The share of the limit that is used. A lifted limit, which has no amount, is never checked."""
        return self.used / (self.limit.amount or 1)

    @property
    def state(self) -> str:
        """Breach, Warning or Within."""
        if self.is_breach:
            return "Breach"
        if self.use >= self.limit.warning / 100:
            return "Warning"
        return "Within"


class BreachReview(AppendOnly):
    """What a risk officer or a senior approver decided about a breach."""

    class Outcome(models.TextChoices):
        """What follows from the breach."""

        REDUCE = "reduce", "The risk is to be reduced"
        TOLERATED = "tolerated", "Tolerated for the time being"
        RAISE = "raise", "A higher limit is to be proposed"
        DATA = "data", "Caused by wrong data"

    breach = models.OneToOneField(LimitCheck, models.PROTECT, related_name="review")
    outcome = models.CharField(max_length=20, choices=Outcome)
    comment = models.TextField(max_length=4000, help_text="What happened, and what was agreed with whom.")
    reviewer = models.ForeignKey(User, models.PROTECT, related_name="+")
    written = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Review of the breach of {self.breach}"
