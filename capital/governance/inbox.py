"""The approvals that wait for a person."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from capital.governance import eligibility, rights
from capital.governance.models import Approval, Decision, LegalEntity, Status, User, Verb


@dataclass(frozen=True)
class Waiting:
    """One line of a person's inbox."""

    title: str
    link: str
    entity: LegalEntity
    task: str
    due: date | None

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < timezone.now().date()


def _roles_by_entity(user: User) -> dict[int, set[str]]:
    roles: dict[int, set[str]] = {}
    for entity_id, role in rights.active_grants().filter(user=user).values_list("entity", "role"):
        roles.setdefault(entity_id, set()).add(role)
    return roles


def _open_approvals(user: User, entity_ids: list[int]) -> QuerySet[Approval]:
    """Drafts, submissions, and the rejections of what this user submitted."""
    submitted_by_user = Exists(Decision.objects.filter(approval=OuterRef("pk"), user=user, verb=Verb.SUBMIT))
    is_open = Q(status__in=(Status.DRAFT, Status.SUBMITTED)) | Q(submitted_by_user, status=Status.REJECTED)
    approvals = Approval.objects.filter(is_open, entity__in=entity_ids)
    return approvals.select_related("entity").prefetch_related("decisions").order_by("-pk")


def _task(approval: Approval, user: User, roles: set[str]) -> str:
    """What the user has to do about an open approval. It is empty if there is nothing."""
    if approval.status == Status.SUBMITTED:
        may_decide = approval.next_role in roles and user.pk not in eligibility.barred(approval)
        return "Approve or reject" if may_decide else ""
    if roles.isdisjoint(approval.model.PREPARED_BY):
        return ""
    if approval.status == Status.DRAFT:
        return "Review and submit"
    return "Rejected: mend it, or submit it again"


def approvals_waiting_for(user: User) -> list[Waiting]:
    """What the user can submit, approve or mend, in all their entities, newest first."""
    roles = _roles_by_entity(user)
    inbox = []
    for approval in _open_approvals(user, list(roles)):
        task = _task(approval, user, roles[approval.entity_id])
        if task:
            due = approval.due if approval.status == Status.SUBMITTED else None
            inbox.append(Waiting(approval.title, approval.get_absolute_url(), approval.entity, task, due))
    return inbox
