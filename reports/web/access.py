"""Finds what a request names, if its user may see it.

What belongs to an entity in which the user has no role is not found, so that an id gives nothing away.
"""

from typing import TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from capital.governance import rights
from capital.governance.admin_base import entities_of, user_of
from capital.governance.models import LegalEntity, Status
from capital.governance.rights import Right
from reports.models import Statement

Record = TypeVar("Record", bound=Model)


def may(request: HttpRequest, right: Right, entity: LegalEntity) -> bool:
    """Whether the request's user has the right in the entity."""
    return entity.pk in entities_of(request, right)


def require_anywhere(request: HttpRequest, right: Right) -> None:
    """Refuses a user who has the right in no entity at all."""
    if not entities_of(request, right):
        raise PermissionDenied(f"You have no role that may {right.activity}.")


def entity_or_404(request: HttpRequest, code: str, right: Right = Right.READ) -> LegalEntity:
    """The entity with this code. A user who has a role in it, but not this right, is refused."""
    entity = get_object_or_404(LegalEntity, code=code, pk__in=entities_of(request, Right.READ_FILED))
    rights.require(user_of(request), right, entity)
    return entity


def readable_or_404(request: HttpRequest, records: QuerySet[Record], pk: int) -> Record:
    """The record with this id, if it belongs to an entity whose work the user may read."""
    return get_object_or_404(records.select_related("entity"), pk=pk, entity__in=entities_of(request, Right.READ))


def filed_statements(request: HttpRequest) -> QuerySet[Statement]:
    """The filed statements of the user's entities. A regulator sees no others."""
    return Statement.objects.filter(entity__in=entities_of(request, Right.READ_FILED), approval__status=Status.FILED)


def visible_statements(request: HttpRequest) -> QuerySet[Statement]:
    """Every statement that the user may open, as staff or as a regulator."""
    as_staff = Statement.objects.filter(entity__in=entities_of(request, Right.READ))
    visible = as_staff | filed_statements(request)
    return visible.select_related("entity", "approval", "outdated", "restates__approval")


def statement_or_404(request: HttpRequest, pk: int) -> Statement:
    return get_object_or_404(visible_statements(request), pk=pk)
