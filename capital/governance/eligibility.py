"""Who may take which step of the workflow, and when."""

from django.db.models import QuerySet

from capital.governance import rights
from capital.governance.models import Approval, ApprovalStage, Role, Status, User, Verb
from capital.governance.models.approvals import APPROVING_ROLES, DECIDING_VERBS, PREPARING_VERBS

OPEN_TO = {
    Verb.SUBMIT: (Status.DRAFT, Status.REJECTED, Status.WITHDRAWN),
    Verb.APPROVE: (Status.SUBMITTED,),
    Verb.REJECT: (Status.SUBMITTED,),
    Verb.WITHDRAW: (Status.DRAFT, Status.SUBMITTED),
    Verb.FILE: (Status.APPROVED,),
}
"""The steps that a person can take, each with the statuses in which it is open."""


def stages_for(approval: Approval) -> list[str]:
    """The roles that must approve, in order. An entity that has set no stages needs one risk officer."""
    stages = ApprovalStage.objects.filter(entity=approval.entity, scope=approval.model.SCOPE)
    return list(stages.values_list("role", flat=True)) or [Role.RISK_OFFICER.value]


def barred(approval: Approval) -> dict[int, str]:
    """The ids of the users who cannot give the next approval, each with the reason."""
    barred_for_good = dict(approval.record.interested_parties())
    barred_in_this_round: dict[int, str] = {}
    for decision in approval.decisions.all():
        if decision.verb in PREPARING_VERBS:
            barred_in_this_round.clear()
        if decision.user_id is None:
            continue
        if decision.verb in PREPARING_VERBS:
            barred_for_good[decision.user_id] = "you prepared it"
        elif decision.verb == Verb.APPROVE:
            barred_in_this_round[decision.user_id] = "you approved an earlier stage"
    return barred_in_this_round | barred_for_good


def next_approvers(approval: Approval) -> QuerySet[User]:
    """The users who can give the next approval."""
    if approval.next_role is None:
        return User.objects.none()
    return rights.holders(approval.entity, approval.next_role).exclude(pk__in=list(barred(approval)))


def roles_for(approval: Approval, verb: Verb) -> tuple[Role, ...]:
    """The roles of which a person needs one to take this step."""
    if verb in DECIDING_VERBS:
        return (approval.next_role,) if approval.next_role else APPROVING_ROLES
    if verb == Verb.FILE:
        return rights.Right.FILE.roles
    return approval.model.PREPARED_BY


def personal_obstacle(approval: Approval, verb: Verb, user: User) -> str:
    """Why this person may not take the step. It is empty if they may."""
    needed = roles_for(approval, verb)
    if rights.roles_of(user, approval.entity).isdisjoint(needed):
        roles = " or ".join(role.label.lower() for role in needed)
        return f"To {verb.value} this, {user.username} needs the role {roles} in {approval.entity}."
    if verb in DECIDING_VERBS:
        reason = barred(approval).get(user.pk)
        if reason:
            return f"Someone else must decide on this, because {reason}."
    return ""


def status_obstacle(approval: Approval, verb: Verb) -> str:
    """Why nobody can take the step now. It is empty if the step is open."""
    if approval.status not in OPEN_TO[verb]:
        return f"You cannot {verb.value} it now: its status is '{approval.get_status_display().lower()}'."
    return approval.record.obstacle(verb)


def open_steps(approval: Approval, user: User) -> list[Verb]:
    """The steps that this person can take now."""
    return [
        verb for verb in OPEN_TO if not status_obstacle(approval, verb) and not personal_obstacle(approval, verb, user)
    ]
