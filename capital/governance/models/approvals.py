"""Four-eyes approval. Anything that needs it subclasses Governed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypedDict

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from capital.engine.core.findings import Finding
from capital.governance.models.evidence import AppendOnly, AuditEntry, Blob
from capital.governance.models.people import LegalEntity, Role, User
from capital.governance.models.watched import Watched


class Status(models.TextChoices):
    """Where a governed record stands."""

    DRAFT = "draft"
    SUBMITTED = "submitted", "Awaiting approval"
    APPROVED = "approved"
    FILED = "filed"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"
    REPLACED = "replaced"


IN_FORCE = (Status.APPROVED, Status.FILED)


class Verb(models.TextChoices):
    """A step of the workflow."""

    DRAFT = "draft", "Drafted"
    ADOPT = "adopt", "Took effect without approval"
    SUBMIT = "submit", "Submitted"
    APPROVE = "approve", "Approved"
    REJECT = "reject", "Rejected"
    WITHDRAW = "withdraw", "Withdrawn"
    REPLACE = "replace", "Replaced by a later version"
    FILE = "file", "Filed"


PREPARING_VERBS = (Verb.DRAFT, Verb.SUBMIT)
DECIDING_VERBS = (Verb.APPROVE, Verb.REJECT)
APPROVING_ROLES = (Role.RISK_OFFICER, Role.SENIOR_APPROVER)


class ApprovalState(TypedDict):
    """What a decision's audit entry records of the approval after that decision."""

    id: int
    entity_id: int
    subject: str
    title: str
    content_id: str
    status: str
    stages: list[str]
    stages_passed: int
    revision: int


class DecisionFacts(TypedDict):
    """What a decision's audit entry records of the decision itself."""

    approval_id: int
    revision: int
    verb: str
    user_id: int | None
    signed_as: str
    role: str
    comment: str
    acknowledged: list[str]


class Change(NamedTuple):
    """One thing that a governed record changes, in an approver's words. A value that is not set is empty."""

    what: str
    old: str
    new: str


class ApprovalStage(Watched):
    """One of the approvals that an entity requires, in turn, of its statements or of its changes."""

    class Scope(models.TextChoices):
        """The records that a stage applies to."""

        STATEMENTS = "statements"
        CHANGES = "changes", "Changes to parameters, adjustments and roles"

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="stages")
    scope = models.CharField(max_length=20, choices=Scope, help_text="With no stage, one risk officer approves.")
    position = models.PositiveSmallIntegerField(help_text="Stages run in this order, each by a different person.")
    role = models.CharField(max_length=20, choices=[(role.value, role.label) for role in APPROVING_ROLES])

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
        """The class of the governed record."""
        return apps.get_model(self.subject)

    @cached_property
    def record(self) -> "Governed":
        """The record that is to be approved."""
        return self.model._default_manager.get(approval=self)

    @property
    def in_force(self) -> bool:
        return self.status in IN_FORCE

    @property
    def next_role(self) -> Role | None:
        """The role that must approve next, while the record awaits approval."""
        if self.status != Status.SUBMITTED:
            return None
        return Role(self.stages[self.stages_passed])

    def state(self) -> ApprovalState:
        return ApprovalState(
            id=self.id,
            entity_id=self.entity_id,
            subject=self.subject,
            title=self.title,
            content_id=self.content_id,
            status=self.status,
            stages=self.stages,
            stages_passed=self.stages_passed,
            revision=self.revision,
        )


class Decision(AppendOnly):
    """A step that was taken on an approval, with who took it. Its audit entry has the time."""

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

    def facts(self) -> DecisionFacts:
        return DecisionFacts(
            approval_id=self.approval_id,
            revision=self.revision,
            verb=self.verb,
            user_id=self.user_id,
            signed_as=self.signed_as,
            role=self.role,
            comment=self.comment,
            acknowledged=self.acknowledged,
        )


class GovernedQuerySet(models.QuerySet):
    """Queries of governed records."""

    def in_force(self) -> "GovernedQuerySet":
        """The records that are approved or filed."""
        return self.filter(approval__status__in=IN_FORCE)


class Governed(AppendOnly):
    """A record that counts only once it is approved. The approval is of `content()`, by its hash."""

    SCOPE: ClassVar[str] = ApprovalStage.Scope.CHANGES
    PREPARED_BY: ClassVar[tuple[Role, ...]] = (Role.PREPARER, Role.RISK_OFFICER, Role.ADMINISTRATOR)

    entity = models.ForeignKey(LegalEntity, models.PROTECT, related_name="+")
    approval = models.OneToOneField(Approval, models.PROTECT, related_name="+", editable=False)
    reason: Any = ""
    """Why the change is asked for. A subclass that asks for a reason puts a text field in its place."""

    objects = GovernedQuerySet.as_manager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.approval.get_absolute_url()

    def content(self) -> Mapping[str, object]:
        """All that is approved, as JSON values. It must stay the same for as long as the record is stored."""
        raise NotImplementedError

    def describe(self) -> list[tuple[str, str]]:
        """The labels and values that an approver is shown."""
        return [(name.replace("_", " ").capitalize(), str(value)) for name, value in self.content().items()]

    def changes(self) -> list[Change]:
        """What the record changes, with old and new values. Its approval and later records do not alter the list.

        By default, all that it describes is new.
        """
        return [Change(label, "", value) for label, value in self.describe() if label not in ("Entity", "Reason")]

    def findings(self) -> list[Finding]:
        """The findings that an approver is shown."""
        return []

    def findings_to_acknowledge(self) -> list[int]:
        """The indices, in `findings()`, of those that an approver must tick."""
        return [index for index, finding in enumerate(self.findings()) if finding.severity == "warning"]

    def obstacle(self, verb: Verb) -> str:
        """Why the record itself does not allow this step. It is empty if the record allows it."""
        return "Only statements are filed." if verb == Verb.FILE else ""

    def interested_parties(self) -> dict[int, str]:
        """The ids of the users, besides its preparers, who cannot approve it, each with the reason."""
        return {}

    def take_effect(self) -> None:
        """Does whatever follows from the record's approval. It is called in the transaction of the last stage."""


class RoleGrant(Governed):
    """A user's role in an entity. Once approved, it counts from its first day to its last, or until it is revoked."""

    PREPARED_BY = (Role.ADMINISTRATOR,)
    CHANGING_FIELDS = ("revoked",)
    REFUSE_UPDATE_WHEN = """
        OLD.revoked OR NEW.user_id <> OLD.user_id OR NEW.role <> OLD.role
        OR NEW.entity_id <> OLD.entity_id OR NEW.approval_id <> OLD.approval_id OR NEW.reason <> OLD.reason
        OR COALESCE(NEW.first_day, '0001-01-01') <> COALESCE(OLD.first_day, '0001-01-01')
        OR COALESCE(NEW.last_day, '9999-12-31') <> COALESCE(OLD.last_day, '9999-12-31')
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20, choices=Role, help_text="It counts once another person has approved it.")
    first_day = models.DateField(null=True, blank=True, help_text="Empty: as soon as it is approved. Days are in UTC.")
    last_day = models.DateField(
        null=True, blank=True, help_text="Empty: until it is revoked. For a deputy, the last day of the cover."
    )
    reason = models.TextField(blank=True, max_length=4000, help_text="Why, for the approver and the auditor.")
    revoked = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = "role"

    def __str__(self) -> str:
        return f"Role {self.get_role_display().lower()} for {self.user.username} {self.period}".strip()

    @property
    def period(self) -> str:
        """Its first and last day in words. It is empty if the role has neither."""
        parts = []
        if self.first_day:
            parts.append(f"from {self.first_day}")
        if self.last_day:
            parts.append(f"until {self.last_day}")
        return " ".join(parts)

    def clean(self) -> None:
        if self.last_day and self.first_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": "The last day cannot be before the first."})
        if self.last_day and self.last_day < timezone.now().date():
            raise ValidationError({"last_day": "The last day has passed, so the role would never count."})

    def content(self) -> dict[str, str]:
        content = {"entity": self.entity.code, "user": self.user.username, "role": self.role}
        # These are left out while they are empty, so that the grants of release 0.1 keep their hashes.
        for name in ("first_day", "last_day", "reason"):
            if getattr(self, name):
                content[name] = str(getattr(self, name))
        return content

    def describe(self) -> list[tuple[str, str]]:
        # Whoever reads this mailbox can choose the account's password, so the approver should check it.
        return [*super().describe(), ("Email address", self.user.email or "none")]

    def changes(self) -> list[Change]:
        return [Change(f"Role of {self.user.username}", "", f"{self.get_role_display()} {self.period}".strip())]

    def interested_parties(self) -> dict[int, str]:
        return {self.user_id: "it is in your favour"}
