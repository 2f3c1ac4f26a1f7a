"""What each role may do. Every check of a user's rights ends here."""

from enum import Enum

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone

from capital.governance.models import LegalEntity, Role, RoleGrant, User
from capital.governance.models.approvals import APPROVING_ROLES

_STAFF = (Role.PREPARER, Role.RISK_OFFICER, Role.SENIOR_APPROVER, Role.ADMINISTRATOR, Role.AUDITOR)


class Right(Enum):
    """Something that a user may do: the words for it in a refusal, and the roles that allow it."""

    READ_FILED = "read filed reports", (*_STAFF, Role.REGULATOR)
    READ = "read this", _STAFF
    PREPARE = "start runs and prepare statements", (Role.PREPARER, Role.RISK_OFFICER)
    LOAD = "load inputs", (Role.PREPARER, Role.RISK_OFFICER, Role.ADMINISTRATOR)
    ANALYSE = "run studies and comparisons", (Role.PREPARER, Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    REVIEW = "review limit breaches", (Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    READ_ALARMS = "get alarms", (Role.PREPARER, Role.RISK_OFFICER, Role.SENIOR_APPROVER, Role.ADMINISTRATOR)
    FILE = "file statements", (Role.RISK_OFFICER, Role.SENIOR_APPROVER)
    INSPECT = "open the administration", (Role.ADMINISTRATOR, Role.AUDITOR)
    ADMINISTER = "change its data", (Role.ADMINISTRATOR,)

    def __init__(self, activity: str, roles: tuple[Role, ...]) -> None:
        self.activity = activity
        self.roles = roles


def unended_grants() -> QuerySet[RoleGrant]:
    """The approved grants that are neither revoked nor past their last day. Some may not have begun."""
    return RoleGrant.objects.in_force().filter(revoked=False).exclude(last_day__lt=timezone.now().date())


def active_grants() -> QuerySet[RoleGrant]:
    """The grants that count today: begun, not ended, and of a user whose account is active."""
    return unended_grants().filter(user__is_active=True).exclude(first_day__gt=timezone.now().date())


def has_had_approvers(entity: LegalEntity) -> bool:
    """Whether anyone has ever been given a role that approves. Revoking those roles does not undo it."""
    return RoleGrant.objects.in_force().filter(entity=entity, role__in=APPROVING_ROLES).exists()


def roles_of(user: User, entity: LegalEntity) -> set[str]:
    """The roles that the user holds in the entity now."""
    roles = set(active_grants().filter(user=user, entity=entity).values_list("role", flat=True))
    # A superuser administers every entity. Any other role must be granted, as it is to anyone else.
    if user.is_superuser and user.is_active:
        roles.add(Role.ADMINISTRATOR)
    return roles


def may(user: User, right: Right, entity: LegalEntity) -> bool:
    """Whether one of the user's roles in the entity gives this right."""
    return not roles_of(user, entity).isdisjoint(right.roles)


def require(user: User, right: Right, entity: LegalEntity) -> None:
    """Raises `PermissionDenied` unless the user has this right in the entity."""
    if not may(user, right, entity):
        raise PermissionDenied(f"{user.username} has no role in {entity} that may {right.activity}.")


def entities_for(user: User, right: Right) -> QuerySet[LegalEntity]:
    """The entities in which the user has this right."""
    if user.is_superuser and Role.ADMINISTRATOR in right.roles:
        return LegalEntity.objects.all()
    granted = active_grants().filter(user=user, role__in=right.roles)
    return LegalEntity.objects.filter(pk__in=granted.values("entity"))


def holders(entity: LegalEntity, *roles: str) -> QuerySet[User]:
    """The users who hold any of these roles in the entity."""
    grants = active_grants().filter(entity=entity, role__in=roles)
    return User.objects.filter(pk__in=grants.values("user"))
