"""Statements: their list, their documents as pages, and their files."""

import io

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance.admin_base import user_of
from capital.governance.models import Status
from capital.governance.rights import Right
from reports.kinds.registry import REPORTS
from reports.models import Statement
from reports.selectors.statements import result_of, statements_of, usual_kind
from reports.services.files import StatementFiles, trusted_certificates
from reports.web.pages.access import entity_or_404, filed_statements, may, statement_or_404
from reports.web.pages.signoff import sign_off_panel, take_decision

PAGE_SIZE = 40


def statement_list(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    stored = set(Statement.objects.filter(entity=entity).order_by().values_list("kind", flat=True).distinct())
    kind = request.GET.get("report", "")
    kind = kind if kind in REPORTS else usual_kind(entity)
    statements, status = statements_of(entity, kind), request.GET.get("status", "")
    if status == "outdated":
        statements = statements.exclude(outdated=None)
    elif status in Status.values:
        statements = statements.filter(approval__status=status)
    page = Paginator(statements, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "entity": entity,
        "page": page,
        "kind": REPORTS[kind],
        "kinds": {name: each for name, each in REPORTS.items() if name in stored},
        "status": status,
        "statuses": [*Status.choices, ("outdated", "Outdated")],
    }
    return render(request, "pages/statements.html", context)


def statement_page(request: HttpRequest, pk: int, slug: str = "capital") -> HttpResponse:
    statement = statement_or_404(request, pk)
    files = StatementFiles(statement)
    if slug not in files.documents:
        raise Http404
    error = take_decision(request, statement.approval) if request.method == "POST" else ""
    if request.method == "POST" and not error:
        return redirect(request.path)
    is_staff = may(request, Right.READ, statement.entity)
    versions = (
        statements_of(statement.entity, statement.kind)
        if is_staff
        else filed_statements(request).filter(entity=statement.entity)
    )
    statement.approval.record = statement
    context = {
        "entity": statement.entity,
        "statement": statement,
        "is_regulator": not is_staff,
        "document": files.document(slug),
        "slug": slug,
        "tabs": {name: entry.label for name, entry in files.documents.items()},
        "file_names": files.names,
        "other_versions": versions.filter(kind=statement.kind, day=statement.day).exclude(pk=pk),
        "result": is_staff and result_of(statement),
    }
    context |= sign_off_panel(request, statement.approval, error)
    return render(request, "pages/statement.html", context, status=409 if error else 200)


def file_response(request: HttpRequest, statement: Statement, name: str) -> FileResponse:
    files = StatementFiles(statement)
    if name not in files.names:
        raise Http404
    return FileResponse(
        io.BytesIO(files.download(name, user_of(request))), as_attachment=True, filename=files.download_name(name)
    )


def statement_file(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    statement = statement_or_404(request, pk)
    try:
        return file_response(request, statement, name)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(statement)


def filings(request: HttpRequest) -> HttpResponse:
    filed = (
        filed_statements(request)
        .select_related("entity", "approval", "restates")
        .prefetch_related("approval__decisions__entry")
    )
    return render(
        request, "pages/filings.html", {"page": Paginator(filed, PAGE_SIZE).get_page(request.GET.get("page"))}
    )


def certificate(request: HttpRequest) -> HttpResponseBase:
    try:
        return FileResponse(io.BytesIO(trusted_certificates()), as_attachment=True, filename="atrisk-certificate.pem")
    except InputError as error:
        messages.error(request, str(error))
        return redirect("filings")
