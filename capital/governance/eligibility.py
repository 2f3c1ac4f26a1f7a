"""Who may take which step of the workflow, and when."""

from django.db.models import QuerySet

from capital.governance import rights
from capital.governance.models import Approval, ApprovalStage, Role, Status, User, Verb

OPEN_TO = {
    Verb.SUBMIT: (Status.DRAFT, Status.REJECTED, Status.WITHDRAWN),
    Verb.APPROVE: (Status.SUBMITTED,),
    Verb.REJECT: (Status.SUBMITTED,),
    Verb.WITHDRAW: (Status.SUBMITTED,),
    Verb.FILE: (Status.APPROVED,),
}


def stages_for(approval: Approval) -> list[str]:
    stages = ApprovalStage.objects.filter(entity=approval.entity, scope=approval.model.SCOPE)
    return list(stages.values_list("role", flat=True)) or [Role.RISK_OFFICER.value]


def barred(approval: Approval) -> dict[int | None, str]:
    """The users who cannot give the next approval, each with the reason."""
    reasons = dict[int | None, str](approval.record.interested_parties().items())
    approved_in_this_round: dict[int | None, str] = {}
    for decision in approval.decisions.all():
        if decision.verb in (Verb.DRAFT, Verb.SUBMIT):
            reasons[decision.user_id] = "you prepared it"
            approved_in_this_round = {}
        elif decision.verb == Verb.APPROVE:
            approved_in_this_round[decision.user_id] = "you approved an earlier stage"
    return approved_in_this_round | reasons


def next_approvers(approval: Approval) -> QuerySet[User]:
    if approval.next_role is None:
        return User.objects.none()
    excluded = [user_id for user_id in barred(approval) if user_id is not None]
    return rights.holders(approval.entity, approval.next_role).exclude(pk__in=excluded)


def roles_for(approval: Approval, verb: Verb) -> tuple[Role, ...]:
    if verb in (Verb.APPROVE, Verb.REJECT):
        return (approval.next_role,) if approval.next_role else (Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    return rights.Right.FILE.roles if verb == Verb.FILE else approval.model.PREPARED_BY


def personal_obstacle(approval: Approval, verb: Verb, user: User) -> str:
    """Why this person may not take the step, if they may not."""
    needed = roles_for(approval, verb)
    if rights.roles_of(user, approval.entity).isdisjoint(needed):
        roles = " or ".join(role.label.lower() for role in needed)
        return f"To {verb.value} this, {user.username} needs the role {roles} in {approval.entity}."
    if verb in (Verb.APPROVE, Verb.REJECT) and (reason := barred(approval).get(user.pk)):
        return f"Someone else must decide on this, because {reason}."
    return ""


def status_obstacle(approval: Approval, verb: Verb) -> str:
    """Why nobody can take the step now, if nobody can."""
    if approval.status not in OPEN_TO[verb]:
        return f"You cannot {verb.value} it now: its status is '{approval.get_status_display().lower()}'."
    return approval.record.obstacle(verb)


def open_steps(approval: Approval, user: User) -> list[Verb]:
    return [v for v in OPEN_TO if not status_obstacle(approval, v) and not personal_obstacle(approval, v, user)]
