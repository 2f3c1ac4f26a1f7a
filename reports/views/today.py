"""The first screen: where the latest statement stands, and what changed since the one before."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance import eligibility
from capital.governance.admin_base import entities_of, user_of
from capital.governance.rights import Right, entities_for
from reports.documents.backtesting import comparison_blocks
from reports.documents.capital import trend_chart
from reports.models import Statement
from reports.selectors import latest_versions, usual_kind
from reports.statement import MARKET_RISK, SOLVENCY
from reports.statement.kinds import KINDS
from reports.views.access import entity_or_404, may
from reports.views.runs import close_form

RECENT_STATEMENTS = 8
WATCHED = {"own_funds": "Own funds requirement", "var_10d": "VaR, 10 days", "stressed_var_10d": "Stressed VaR, 10 days"}


def home(request: HttpRequest) -> HttpResponse:
    if entity := entities_for(user_of(request), Right.READ).first():
        return redirect("today", entity.code)
    return redirect("filings") if entities_of(request, Right.READ_FILED) else render(request, "pages/no_role.html")


def _changes(latest: Statement, previous: Statement | None) -> list[dict[str, Any]]:
    return [
        {
            "label": label,
            "value": latest.headline[name],
            "change": previous and latest.headline[name] - previous.headline[name],
        }
        for name, label in WATCHED.items()
    ]


def today(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    if usual_kind(entity) == SOLVENCY:
        return redirect("solvency", code)
    recent = list(latest_versions(entity)[:RECENT_STATEMENTS])
    context: dict[str, Any] = {"entity": entity, "recent": recent, "kind": KINDS[MARKET_RISK]}
    if may(request, Right.PREPARE, entity):
        context["form"] = close_form(entity)
    if recent:
        latest, previous = recent[0], recent[1] if len(recent) > 1 else None
        context |= {
            "latest": latest,
            "previous": previous,
            "steps": [verb.value for verb in eligibility.open_steps(latest.approval, user_of(request))],
            "changes": _changes(latest, previous),
            "warnings": [finding for finding in latest.findings() if finding.severity == "warning"],
            "charts": [*trend_chart(latest.data), *comparison_blocks(latest.data)[:1]],
            "outdated": latest_versions(entity).exclude(outdated=None).count(),
        }
    return render(request, "pages/today.html", context)
