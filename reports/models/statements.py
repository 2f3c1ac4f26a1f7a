from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from capital.engine.core.findings import Finding
from capital.governance import blobs
from capital.governance.models import AppendOnly, ApprovalStage, Blob, Governed, LegalEntity, Role, Verb
from capital.governance.signals import inputs_changed
from capital.runs.models import Run
from reports.kinds import MARKET_RISK, REGIME_OF_KIND, Content
from reports.kinds.crr.pillar3 import FLOW_COLUMNS
from reports.kinds.registry import KINDS, in_a_line

LARGEST_AMOUNT = 10**15


class Statement(Governed):
    """A day's frozen figures. It never changes: other inputs give a further version."""

    SCOPE = ApprovalStage.Scope.STATEMENTS
    PREPARED_BY = (Role.PREPARER, Role.RISK_OFFICER)

    kind = models.CharField(max_length=30, default=MARKET_RISK)
    is_parallel = models.BooleanField(default=False, help_text="Under a second regime, beside the official one.")
    day = models.DateField()
    version = models.PositiveIntegerField()
    restates = models.ForeignKey("self", models.PROTECT, null=True, related_name="restatements")
    headline = models.JSONField(help_text="The main figures, copied from the content for lists.")
    sources = models.JSONField(help_text="Pins the stored inputs and results, for the evidence pack.")

    class Meta:
        ordering = ["-day", "-pk"]
        constraints = [
            models.UniqueConstraint(fields=["entity", "kind", "day", "version"], name="one_statement_per_version")
        ]

    def __str__(self) -> str:
        version = f", version {self.version}" if self.version > 1 else ""
        return f"{KINDS[self.kind].title} for {self.day}{version}" + " (parallel run)" * self.is_parallel

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @cached_property
    def data(self) -> Content:
        return blobs.read_json(self.approval.content_id)

    @property
    def label(self) -> str:
        return KINDS[self.kind].label

    @property
    def main_figure(self) -> str:
        return in_a_line(self.kind, self.headline)

    def content(self) -> Content:
        return self.data

    def findings(self) -> list[Finding]:
        return [Finding(**finding) for finding in self.data["findings"]]

    def obstacle(self, verb: Verb) -> str:
        if verb in (Verb.REJECT, Verb.WITHDRAW):
            return ""
        if outdated := Outdated.objects.filter(statement=self).first():
            return f"This statement is outdated. {outdated.reason} Run {self.day} again."
        if verb == Verb.FILE and self.data["provisional"]:
            return "A provisional statement cannot be filed. Its findings say what is lacking."
        if verb == Verb.FILE and self.restatements.in_force().exists():
            return "This statement has been restated. File the restatement."
        return ""

    def interested_parties(self) -> dict[int, str]:
        return dict.fromkeys(self.sources["loaded_by"], "you loaded inputs for it")

    def take_effect(self) -> None:
        if self.data.get("ends_quarter"):
            inputs_changed.send(type(self), entity=self.entity, since=self.day)


class Outdated(models.Model):
    """Marks a statement whose inputs have been corrected since it was drafted."""

    statement = models.OneToOneField(Statement, models.PROTECT, related_name="outdated")
    reason = models.TextField()
    marked = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.reason


class SealedFile(AppendOnly):
    """A file of an approved statement. It is made once, and every later download is the same bytes."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="files")
    name = models.CharField(max_length=100)
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    certificate = models.ForeignKey(
        Blob, models.PROTECT, null=True, related_name="+", help_text="That it is signed with."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["statement", "name"], name="one_sealed_file_per_name")]

    def __str__(self) -> str:
        return self.name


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


class Adjustment(Governed):
    """An amount entered by hand. It is always shown apart from what the model gave."""

    class Target(models.TextChoices):
        OWN_FUNDS = "own_funds", "Own funds requirement"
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
        if self.amount is not None and self.entity_id and self.target == self.Target.OWN_FUNDS:
            latest = Statement.objects.filter(entity=self.entity, kind__in=REGIME_OF_KIND, is_parallel=False).first()
            if -self.amount > (latest.headline["own_funds"] if latest else 0):
                raise ValidationError({"amount": "It would make the own funds requirement negative."})
        if bool(self.term) == (self.target == self.Target.OWN_FUNDS):
            raise ValidationError({"term": "Choose a column for a row of EU MR2-B, and none for own funds."})

    def content(self) -> dict[str, Any]:
        days = {"first_day": self.first_day.isoformat(), "last_day": self.last_day.isoformat()}
        return {
            "entity": self.entity.code,
            "target": self.target,
            "term": self.term,
            "amount": self.amount,
            "reason": self.reason,
        } | days

    def describe(self) -> list[tuple[str, str]]:
        return [
            ("Adjusts", ", ".join(filter(None, [self.get_target_display(), self.get_term_display()]))),
            ("Amount", f"{self.amount:+,.2f} {self.entity.currency}"),
            ("Statements", f"{self.first_day} to {self.last_day}"),
            ("Reason", self.reason),
        ]

    def take_effect(self) -> None:
        inputs_changed.send(type(self), entity=self.entity, since=self.first_day)
