"""Statements and their files. A regulator gets only what was filed."""

import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from ninja import Router, Schema
from ninja.pagination import paginate

from capital.engine.core.errors import InputError
from capital.governance.models import Status
from capital.governance.rights import Right
from reports import models
from reports.kinds.registry import REPORTS
from reports.services.files import StatementFiles
from reports.web.access import entity_or_404, statement_or_404, visible_statements
from reports.web.downloads import statement_download

router = Router(tags=["Statements"])


class Statement(Schema):
    """One version of a day's statement. Its report decides which headline `figures` it has."""

    id: int
    entity: str
    report: str
    date: datetime.date
    version: int
    status: str
    hash: str
    figures: dict[str, Any]

    @staticmethod
    def resolve_entity(statement: models.Statement) -> str:
        return statement.entity.code

    @staticmethod
    def resolve_report(statement: models.Statement) -> str:
        return statement.kind

    @staticmethod
    def resolve_date(statement: models.Statement) -> datetime.date:
        return statement.day

    @staticmethod
    def resolve_status(statement: models.Statement) -> str:
        return statement.approval.status

    @staticmethod
    def resolve_hash(statement: models.Statement) -> str:
        return statement.approval.content_id

    @staticmethod
    def resolve_figures(statement: models.Statement) -> dict[str, Any]:
        return statement.headline


class WholeStatement(Statement):
    """A statement with the names of its files, and with the content that its hash is of."""

    files: list[str]
    content: dict[str, Any]

    @staticmethod
    def resolve_files(statement: models.Statement) -> list[str]:
        return StatementFiles(statement).names

    @staticmethod
    def resolve_content(statement: models.Statement) -> dict[str, Any]:
        return statement.data


@router.get("/statements", response=list[Statement])
@paginate
def list_statements(
    request: HttpRequest,
    entity: str | None = None,
    report: str | None = None,
    date: datetime.date | None = None,
    status: Status | None = None,
) -> QuerySet[models.Statement]:
    """The latest day first. A filter's value that names nothing is refused, so that a slip does not read as none."""
    statements = visible_statements(request)
    if entity:
        statements = statements.filter(entity=entity_or_404(request, entity, Right.READ_FILED))
    if report:
        if report not in REPORTS:
            raise InputError(f"'{report}' is not a report. They are {', '.join(REPORTS)}.")
        statements = statements.filter(kind=report)
    if date:
        statements = statements.filter(day=date)
    if status:
        statements = statements.filter(approval__status=status)
    return statements.order_by("-day", "-pk")


@router.get("/statements/{int:statement_id}", response=WholeStatement)
def get_statement(request: HttpRequest, statement_id: int) -> models.Statement:
    """One statement, with its whole content."""
    return statement_or_404(request, statement_id)


@router.get("/statements/{int:statement_id}/files/{name}")
def download(request: HttpRequest, statement_id: int, name: str) -> FileResponse:
    """One of the statement's `files`. Each download is recorded in the audit log."""
    return statement_download(request, statement_or_404(request, statement_id), name)
