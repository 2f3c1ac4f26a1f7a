"""Answers that a browser saves as a file."""

import io

from django.http import FileResponse, Http404, HttpRequest

from capital.governance.admin_base import user_of
from capital.governance.models import Status
from capital.governance.rights import Right
from reports.models import Statement
from reports.services.files import StatementFiles
from reports.web.access import may


def download(content: bytes, file_name: str) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=file_name)


def files_for(request: HttpRequest, statement: Statement) -> StatementFiles:
    """A regulator gets the files as they were filed. Staff get the firm's own, or those with `?copy=filed`."""
    is_staff = may(request, Right.READ, statement.entity)
    asks_for_filed_copy = request.GET.get("copy") == "filed" and statement.approval.status == Status.FILED
    return StatementFiles(statement, as_filed=asks_for_filed_copy or not is_staff)


def statement_download(request: HttpRequest, statement: Statement, name: str) -> FileResponse:
    """One of a statement's files. The audit log records who took it."""
    files = files_for(request, statement)
    if name not in files.names:
        raise Http404
    return download(files.download(name, user_of(request)), files.download_name(name))
