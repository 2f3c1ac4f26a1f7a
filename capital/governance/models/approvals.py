"""Four-eyes approval. Anything that needs it subclasses Governed."""

from functools import cached_property
from typing import Any, ClassVar

from django.apps import apps
from django.db import models
from django.urls import reverse

from capital.engine.core.findings import Finding
from capital.governance.models.evidence import AppendOnly, AuditEntry, Blob
from capital.governance.models.people import LegalEntity, Role, User


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted", "Awaiting approval"
    APPROVED = "approved"
    FILED = "filed"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"
    REPLACED = "replaced"


IN_FORCE = (Status.APPROVED, Status.FILED)


class Verb(models.TextChoices):
    DRAFT = "draft", "Drafted"
    ADOPT = "adopt", "Took effect without approval"
    SUBMIT = "submit", "Submitted"
    APPROVE = "approve", "Approved"
    REJECT = "reject", "Rejected"
    WITHDRAW = "withdraw", "Withdrawn"
    REPLACE = "replace", "Replaced by a later version"
    FILE = "file", "Filed"


class ApprovalStage(models.Model):
    class Scope(models.TextChoices):
        STATEMENTS = "statements"
        CHANGES = "changes", "Changes to parameters, adjustments and roles"

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="stages")
    scope = models.CharField(max_length=20, choices=Scope, help_text="With no stage, one risk officer approves.")
    position = models.PositiveSmallIntegerField(help_text="Stages run in this order, each by a different person.")
    role = models.CharField(
        max_length=20, choices=[(role.value, role.label) for role in (Role.RISK_OFFICER, Role.SENIOR_APPROVER)]
    )

    class Meta:
        ordering = ["entity", "scope", "position"]
        constraints = [models.UniqueConstraint(fields=["entity", "scope", "position"], name="one_stage_per_position")]

    def __str__(self) -> str:
        return f"{self.get_scope_display()}, stage {self.position}: {self.get_role_display()}"


class Approval(AppendOnly):
    """Where one governed record stands in the workflow."""

    REFUSE_UPDATE_WHEN = """
        NEW.id <> OLD.id OR NEW.content_id <> OLD.content_id OR NEW.entity_id <> OLD.entity_id
        OR NEW.subject <> OLD.subject OR NEW.title <> OLD.title OR NEW.revision <> OLD.revision + 1
        OR OLD.status IN ('filed', 'replaced') OR (OLD.status = 'approved' AND NEW.status <> 'filed')
        OR (NEW.status = 'filed' AND OLD.status <> 'approved')
    """

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="approvals")
    subject = models.CharField(max_length=100, help_text="The label of the governed model.")
    title = models.TextField()
    content = models.ForeignKey(Blob, models.PROTECT, related_name="+")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    stages = models.JSONField(default=list, help_text="The roles that must approve, fixed at submission.")
    stages_passed = models.PositiveSmallIntegerField(default=0)
    due = models.DateField(null=True)
    revision = models.PositiveIntegerField(default=0, help_text="Counts the decisions, so that two cannot cross.")

    class Meta:
        indexes = [models.Index(fields=["entity", "status"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("approval", args=[self.pk])

    @property
    def model(self) -> type["Governed"]:
        return apps.get_model(self.subject)

    @cached_property
    def record(self) -> "Governed":
        return self.model._default_manager.get(approval=self)

    @property
    def in_force(self) -> bool:
        return self.status in IN_FORCE

    @property
    def next_role(self) -> Role | None:
        return Role(self.stages[self.stages_passed]) if self.status == Status.SUBMITTED else None

    def state(self) -> dict[str, Any]:
        """What each decision's audit entry says of the approval after it."""
        names = ("id", "entity_id", "subject", "title", "content_id", "status", "stages", "stages_passed", "revision")
        return {name: getattr(self, name) for name in names}


class Decision(AppendOnly):
    approval = models.ForeignKey(Approval, models.PROTECT, related_name="decisions")
    revision = models.PositiveIntegerField()
    verb = models.CharField(max_length=20, choices=Verb)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    signed_as = models.TextField(help_text="The person's name at the time.")
    role = models.CharField(max_length=20, choices=Role, blank=True)
    comment = models.TextField(blank=True)
    acknowledged = models.JSONField(default=list, help_text="The codes of the findings that were acknowledged.")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["approval", "revision"]
        constraints = [models.UniqueConstraint(fields=["approval", "revision"], name="one_decision_per_revision")]

    def __str__(self) -> str:
        return f"{self.get_verb_display()} by {self.signed_as}"

    def facts(self) -> dict[str, Any]:
        names = ("approval_id", "revision", "verb", "user_id", "signed_as", "role", "comment", "acknowledged")
        return {name: getattr(self, name) for name in names}


class GovernedQuerySet(models.QuerySet):
    def in_force(self) -> "GovernedQuerySet":
        return self.filter(approval__status__in=IN_FORCE)


class Governed(AppendOnly):
    """A record that counts only once it is approved. The approval is of `content()`, by its hash."""

    SCOPE: ClassVar[str] = ApprovalStage.Scope.CHANGES
    PREPARED_BY: ClassVar[tuple[Role, ...]] = (Role.PREPARER, Role.RISK_OFFICER, Role.ADMINISTRATOR)

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    approval = models.OneToOneField(Approval, models.PROTECT, related_name="+", editable=False)

    objects = GovernedQuerySet.as_manager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.approval.get_absolute_url()

    def content(self) -> dict[str, Any]:
        raise NotImplementedError

    def describe(self) -> list[tuple[str, str]]:
        """What an approver is shown."""
        return [(name.replace("_", " ").capitalize(), str(value)) for name, value in self.content().items()]

    def findings(self) -> list[Finding]:
        return []

    def obstacle(self, verb: Verb) -> str:
        """Why the record itself does not allow this step, if it does not."""
        return "Only statements are filed." if verb == Verb.FILE else ""

    def interested_parties(self) -> dict[int, str]:
        """The users, besides its preparers, who cannot approve it, each with the reason."""
        return {}

    def take_effect(self) -> None:
        """Called in the transaction of the last approval."""


class RoleGrant(Governed):
    PREPARED_BY = (Role.ADMINISTRATOR,)
    CHANGING_FIELDS = ("revoked",)
    REFUSE_UPDATE_WHEN = """
        OLD.revoked OR NEW.user_id <> OLD.user_id OR NEW.role <> OLD.role
        OR NEW.entity_id <> OLD.entity_id OR NEW.approval_id <> OLD.approval_id
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20, choices=Role, help_text="It counts once another person has approved it.")
    revoked = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = "role"

    def __str__(self) -> str:
        return f"Role {self.get_role_display().lower()} for {self.user.username}"

    def content(self) -> dict[str, Any]:
        return {"entity": self.entity.code, "user": self.user.username, "role": self.role}

    def interested_parties(self) -> dict[int, str]:
        return {self.user_id: "it is in your favour"}
