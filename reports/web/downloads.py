"""Answers that a browser saves as a file."""

import io

from django.http import FileResponse, Http404, HttpRequest

from capital.governance.admin_base import user_of
from reports.models import Statement
from reports.services.files import StatementFiles


def download(content: bytes, file_name: str) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=file_name)


def statement_download(request: HttpRequest, statement: Statement, name: str) -> FileResponse:
    """One of a statement's files. The audit log records who took it."""
    files = StatementFiles(statement)
    if name not in files.names:
        raise Http404
    return download(files.download(name, user_of(request)), files.download_name(name))
