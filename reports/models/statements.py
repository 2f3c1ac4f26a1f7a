"""Statements, their outdated marks and their sealed files."""

from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from capital.engine.core.findings import Finding, Identity
from capital.engine.core.standing import Accepted, Signed, Standing, standings
from capital.governance import blobs
from capital.governance.models import AppendOnly, ApprovalStage, Blob, Decision, Governed, Role, Status, Verb, Watched
from capital.governance.signals import inputs_changed
from reports.kinds.crr.report import CRR_REPORT
from reports.kinds.registry import REPORTS
from reports.kinds.report import Report
from reports.models.acceptances import Acceptance
from reports.models.loaders import unchecked_loaders


class Statement(Governed):
    """A day's frozen figures. It never changes: other inputs give a further version."""

    SCOPE = ApprovalStage.Scope.STATEMENTS
    PREPARED_BY = (Role.PREPARER, Role.RISK_OFFICER)

    kind = models.CharField(max_length=30, default=CRR_REPORT.kind)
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
        name = f"{self.report.title} for {self.day}"
        if self.version > 1:
            name += f", version {self.version}"
        if self.is_parallel:
            name += " (parallel run)"
        return name

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @cached_property
    def data(self) -> Any:
        """The frozen content. Its schema is that of its report."""
        return blobs.read_json(self.approval.content_id)

    @property
    def report(self) -> Report[Any]:
        return REPORTS[self.kind]

    @property
    def label(self) -> str:
        return self.report.label

    @property
    def main_amount(self) -> float:
        """The figure that stands for the whole statement."""
        return self.headline[self.report.main_figure]

    @property
    def main_figure(self) -> str:
        """The main amount with its label and currency."""
        return self.report.in_a_line(self.headline)

    def content(self) -> dict[str, Any]:
        return self.data

    def findings(self) -> list[Finding]:
        return [Finding(**finding) for finding in self.data["findings"]]

    def _approvals_known(self) -> models.QuerySet[Decision]:
        """The approvals of the entity's other statements, as far as they were given before this one's last."""
        approvals = Decision.objects.filter(verb=Verb.APPROVE, approval__entity=self.entity_id)
        others = approvals.exclude(approval=self.approval_id)
        if not self.approval.in_force:
            return others
        last = self.approval.decisions.exclude(verb=Verb.FILE).latest("revision")
        finished_later = approvals.filter(entry__gt=last.entry_id).values("approval")
        return others.exclude(approval__in=finished_later)

    def standings(self) -> list[Standing]:
        """Whether each finding is new, changed or standing. Once the statement is approved, this no longer moves."""
        findings = self.findings()
        if all(finding.severity != "warning" for finding in findings):
            return standings(findings, self.day, None, {})
        known = self._approvals_known()
        earlier = Statement.objects.in_force().filter(
            entity=self.entity_id, kind=self.kind, day__lte=self.day, approval__in=known.values("approval")
        )
        previous = earlier.select_related("approval").first()
        signed = Signed(previous.day, previous.findings()) if previous else None

        accepted = {}
        acceptances = Acceptance.objects.in_force().filter(decision__in=known, first_day__lte=self.day)
        for acceptance in acceptances.select_related("decision").order_by("pk"):
            identity = Identity(acceptance.code, acceptance.subject)
            accepted[identity] = Accepted(acceptance.last_day, acceptance.decision.signed_as, acceptance.reason)
        return standings(findings, self.day, signed, accepted)

    def findings_to_acknowledge(self) -> list[int]:
        return [index for index, standing in enumerate(self.standings()) if standing.needs_tick]

    @cached_property
    def filed_original(self) -> "Statement | None":
        """The latest earlier version that was filed. It is the only original that a regulator knows of."""
        earlier = Statement.objects.filter(entity=self.entity_id, kind=self.kind, day=self.day, pk__lt=self.pk)
        return earlier.filter(approval__status=Status.FILED).select_related("approval").first()

    def obstacle(self, verb: Verb) -> str:
        if verb == Verb.WITHDRAW and self.approval.status == Status.DRAFT:
            return "A draft statement is not withdrawn. Closing the day again replaces it."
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
        loaders = dict.fromkeys(unchecked_loaders(self), "you loaded inputs for it")
        return loaders | dict.fromkeys(self.sources.get("prepared_by", []), "you prepared it")

    def take_effect(self) -> None:
        # The next quarter's last statement may start from this one.
        if self.data.get("ends_quarter"):
            inputs_changed.send(type(self), entity=self.entity, since=self.day)


class Outdated(Watched):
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
