"""Finds what a request names, if its user may see it.

What belongs to an entity in which the user has no role is not found, so that an id gives nothing away.
"""

from datetime import date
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

M = TypeVar("M", bound=Model)


class DayConverter:
    regex = r"(?:19|20)\d\d-\d\d-\d\d"
    to_python = staticmethod(date.fromisoformat)
    to_url = staticmethod(str)


def entity_or_404(request: HttpRequest, code: str, right: Right = Right.READ) -> LegalEntity:
    entity = get_object_or_404(LegalEntity, code=code, pk__in=entities_of(request, Right.READ_FILED))
    rights.require(user_of(request), right, entity)
    return entity


def readable_or_404(request: HttpRequest, records: QuerySet[M], pk: int) -> M:
    return get_object_or_404(records.select_related("entity"), pk=pk, entity__in=entities_of(request, Right.READ))


def may(request: HttpRequest, right: Right, entity: LegalEntity) -> bool:
    return entity.pk in entities_of(request, right)


def filed_statements(request: HttpRequest) -> QuerySet[Statement]:
    return Statement.objects.filter(entity__in=entities_of(request, Right.READ_FILED), approval__status=Status.FILED)


def visible_statements(request: HttpRequest) -> QuerySet[Statement]:
    visible = Statement.objects.filter(entity__in=entities_of(request, Right.READ)) | filed_statements(request)
    return visible.select_related("entity", "approval", "outdated", "restates__approval")


def statement_or_404(request: HttpRequest, pk: int) -> Statement:
    return get_object_or_404(visible_statements(request), pk=pk)


def require_anywhere(request: HttpRequest, right: Right) -> None:
    if not entities_of(request, right):
        raise PermissionDenied(f"You have no role that may {right.activity}.")
