"""What waits for a person."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from capital.governance import eligibility, rights
from capital.governance.models import Approval, Decision, LegalEntity, Status, User, Verb


@dataclass(frozen=True)
class Waiting:
    title: str
    link: str
    entity: LegalEntity
    task: str
    due: date | None

    @property
    def is_overdue(self) -> bool:
        return self.due is not None and self.due < timezone.now().date()


def _task(approval: Approval, user: User, roles: set[str]) -> str:
    if approval.status == Status.SUBMITTED:
        return "Approve or reject" * (approval.next_role in roles and user.pk not in eligibility.barred(approval))
    if roles.isdisjoint(approval.model.PREPARED_BY):
        return ""
    return "Review and submit" if approval.status == Status.DRAFT else "Rejected: mend it, or submit it again"


def approvals_waiting_for(user: User) -> list[Waiting]:
    roles: dict[int, set[str]] = {}
    for entity_id, role in rights.active_grants().filter(user=user).values_list("entity", "role"):
        roles.setdefault(entity_id, set()).add(role)
    submitted_by_user = Exists(Decision.objects.filter(approval=OuterRef("pk"), user=user, verb=Verb.SUBMIT))
    is_open = Q(status__in=(Status.DRAFT, Status.SUBMITTED)) | Q(submitted_by_user, status=Status.REJECTED)
    approvals = (
        Approval.objects.filter(is_open, entity__in=roles).select_related("entity").prefetch_related("decisions")
    )
    return [
        Waiting(each.title, each.get_absolute_url(), each.entity, task, each.due if each.next_role else None)
        for each in approvals.order_by("-pk")
        if (task := _task(each, user, roles[each.entity_id]))
    ]
