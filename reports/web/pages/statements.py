"""Statements: their list, their documents as pages, and their files."""

from http import HTTPStatus

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance.admin_base import entities_of
from capital.governance.models import Status
from capital.governance.rights import Right
from reports.evidence.certificates import certificate_warnings
from reports.kinds.registry import REPORTS
from reports.models import Statement
from reports.selectors.sign_off import decisions_as_filed
from reports.selectors.statements import result_of, statements_of, usual_kind
from reports.services.files import trusted_certificates
from reports.web.access import entity_or_404, filed_statements, may, statement_or_404
from reports.web.downloads import download, files_for, statement_download
from reports.web.pages.paging import page_of
from reports.web.pages.signoff import sign_off_panel, take_decision

OUTDATED = "outdated"
"""The list can be filtered by this as by a status, though it is a mark beside the status."""


def _with_status(statements: QuerySet[Statement], status: str) -> QuerySet[Statement]:
    if status == OUTDATED:
        return statements.exclude(outdated=None)
    if status in Status.values:
        return statements.filter(approval__status=status)
    return statements


def statement_list(request: HttpRequest, code: str) -> HttpResponse:
    """The entity's statements of one kind, which is its usual one unless the address names another."""
    entity = entity_or_404(request, code)
    report = REPORTS.get(request.GET.get("report", "")) or REPORTS[usual_kind(entity)]
    status = request.GET.get("status", "")
    kinds_drafted = set(Statement.objects.filter(entity=entity).order_by().values_list("kind", flat=True).distinct())
    context = {
        "entity": entity,
        "page": page_of(request, _with_status(statements_of(entity, report.kind), status)),
        "report": report,
        "reports": [REPORTS[kind] for kind in REPORTS if kind in kinds_drafted],
        "status": status,
        "statuses": [*Status.choices, (OUTDATED, "Outdated")],
    }
    return render(request, "pages/statements.html", context)


def _other_versions(request: HttpRequest, statement: Statement) -> QuerySet[Statement]:
    if may(request, Right.READ, statement.entity):
        visible = statements_of(statement.entity, statement.kind)
    else:
        visible = filed_statements(request).filter(entity=statement.entity, kind=statement.kind)
    return visible.filter(day=statement.day).exclude(pk=statement.pk)


def statement_page(request: HttpRequest, pk: int, slug: str = "capital") -> HttpResponse:
    """Shows one of a statement's documents beside its sign-off, and takes decisions on it."""
    statement = statement_or_404(request, pk)
    files = files_for(request, statement)
    if slug not in files.documents:
        raise Http404
    refusal = ""
    if request.method == "POST":
        refusal = take_decision(request, statement.approval)
        if not refusal:
            return redirect(request.path)
    is_staff = may(request, Right.READ, statement.entity)
    # The panel would otherwise fetch the statement, and decode its content, a second time.
    statement.approval.record = statement
    context = {
        "entity": statement.entity,
        "statement": statement,
        "is_regulator": not is_staff,
        "document": files.document(slug),
        "slug": slug,
        "tabs": {name: document_type.label for name, document_type in files.documents.items()},
        "attachments": files.attachments,
        "why_no_attachment": statement.report.why_no_attachment(statement.data) if is_staff else "",
        "is_restatement": bool(files.stamp.restates),
        "has_filed_copy": is_staff and statement.approval.status == Status.FILED and files.has_internal_history,
        "as_filed": files.as_filed,
        "font_findings": files.font_findings() if is_staff else [],
        "other_versions": _other_versions(request, statement),
        "result": result_of(statement) if is_staff else None,
    }
    if files.as_filed:
        context["filed_decisions"] = decisions_as_filed(statement.approval.decisions.select_related("entry"))
        context["findings"] = statement.findings()
    else:
        context |= sign_off_panel(request, statement.approval, refusal)
    return render(request, "pages/statement.html", context, status=HTTPStatus.CONFLICT if refusal else HTTPStatus.OK)


def statement_file(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    """One of a statement's files. If it cannot be made, the statement's page says why."""
    statement = statement_or_404(request, pk)
    try:
        return statement_download(request, statement, name)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(statement)


def filings(request: HttpRequest) -> HttpResponse:
    """The filed statements of all the user's entities. This is where a regulator starts."""
    filed = filed_statements(request).select_related("entity", "approval", "restates")
    page = page_of(request, filed.prefetch_related("approval__decisions__entry"))
    is_staff = bool(entities_of(request, Right.READ))
    context = {"page": page, "certificate_warnings": certificate_warnings() if is_staff else []}
    return render(request, "pages/filings.html", context)


def certificate(request: HttpRequest) -> HttpResponseBase:
    """The certificates that this installation's files are signed with."""
    try:
        return download(trusted_certificates(), "atrisk-certificate.pem")
    except InputError as error:
        messages.error(request, str(error))
        return redirect("filings")
