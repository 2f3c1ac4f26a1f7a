"""The first screen: can I sign, what is missing, and what changed."""

from itertools import takewhile

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance.admin_base import entities_of, user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right, entities_for
from reports.kinds.registry import daily_reports, one_year_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions, usual_kind
from reports.web.access import entity_or_404, may
from reports.web.desk import trends
from reports.web.desk.checklist import checklist_after, checklist_to_close
from reports.web.pages.navigation import one_year_page_name
from reports.web.pages.paging import RECENT_STATEMENTS
from reports.web.pages.runs import close_form, latest_input_day
from reports.web.pages.signoff import open_steps, warnings_of

STATEMENTS_IN_TREND = 20


def home(request: HttpRequest) -> HttpResponse:
    """Leads staff to their first entity, and a regulator to the filings."""
    if entity := entities_for(user_of(request), Right.READ).first():
        return redirect("today", entity.code)
    if entities_of(request, Right.READ_FILED):
        return redirect("filings")
    return render(request, "pages/no_role.html")


def _recent_statements(entity: LegalEntity) -> list[Statement]:
    """The newest first, and back to the last change of regime at most: figures under two regimes make no trend."""
    statements = list(latest_versions(entity)[:STATEMENTS_IN_TREND])
    return list(takewhile(lambda statement: statement.kind == statements[0].kind, statements))


def _overview(request: HttpRequest, recent: list[Statement]) -> dict[str, object]:
    latest = recent[0]
    # The approval would otherwise fetch the statement and its content again.
    latest.approval.record = latest
    report = daily_reports()[latest.kind]
    return {
        "report": report,
        "latest": latest,
        "previous": recent[1] if len(recent) > 1 else None,
        "recent": recent[:RECENT_STATEMENTS],
        "steps": open_steps(request, latest.approval),
        "warnings": warnings_of(latest),
        "outdated": latest_versions(latest.entity).exclude(outdated=None).count(),
        "watched": trends.watched_figures(report, recent),
        "backtest": trends.backtest_tile(report, recent),
        "limits": trends.limit_use(recent),
        "checklist": checklist_after(latest),
        "change_chart": report.change_chart(latest.data),
        "charts": report.overview_blocks(latest.data),
    }


def today(request: HttpRequest, code: str) -> HttpResponse:
    """The state of the entity's latest close. An insurer has no close, and is led to its one-year report."""
    entity = entity_or_404(request, code)
    kind = usual_kind(entity)
    if kind in one_year_reports():
        return redirect(one_year_page_name(kind), code)
    context: dict[str, object] = {"entity": entity}
    if recent := _recent_statements(entity):
        context |= _overview(request, recent)
    elif first_day := latest_input_day(entity):
        context["checklist"] = checklist_to_close(entity, first_day)
    if may(request, Right.PREPARE, entity):
        context["form"] = close_form(entity)
    return render(request, "pages/today.html", context)
