"""The first screen: can I sign, what is missing, and what changed."""

from itertools import takewhile
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from capital.engine.core.findings import counted
from capital.governance import eligibility
from capital.governance.admin_base import entities_of, user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right, entities_for
from capital.portfolios.limits import checks_on
from capital.runs.models import Progress, Run
from reports.documents.charts import sparkline
from reports.kinds import MARKET_RISK, SOLVENCY, VAR_KINDS
from reports.kinds.daily.documents.backtesting import comparison_blocks
from reports.kinds.daily.documents.capital import trend_chart
from reports.kinds.daily.documents.explanation import change_chart
from reports.kinds.registry import REPORTS
from reports.models import Statement
from reports.selectors.readiness import Check, inputs_of
from reports.selectors.statements import latest_versions, usual_kind
from reports.web.pages.access import entity_or_404, may
from reports.web.pages.runs import close_form, latest_input_day

RECENT_STATEMENTS, STATEMENTS_IN_TREND, LIMITS_SHOWN = 8, 20, 5
WATCHED = ("own_funds", "var_10d", "stressed_var_10d", "imcc", "ses")


def home(request: HttpRequest) -> HttpResponse:
    if entity := entities_for(user_of(request), Right.READ).first():
        return redirect("today", entity.code)
    return redirect("filings") if entities_of(request, Right.READ_FILED) else render(request, "pages/no_role.html")


def _watched(recent: list[Statement]) -> list[dict[str, Any]]:
    entity, (latest, *earlier) = recent[0].entity, recent
    links = (
        {"own_funds": reverse("explain", args=[entity.code])}
        if latest.kind in VAR_KINDS
        else dict.fromkeys(WATCHED, latest.get_absolute_url())
    )
    return [
        {
            "label": REPORTS[latest.kind].figures[name].label,
            "value": latest.headline[name],
            "change": latest.headline[name] - earlier[0].headline[name] if earlier else None,
            "trend": sparkline([each.headline[name] for each in reversed(recent)]),
            "link": links.get(name) or reverse("risk", args=[entity.code]),
        }
        for name in WATCHED
        if name in latest.headline
    ]


def _limit_use(entity: LegalEntity, recent: list[Statement]) -> dict[str, Any] | None:
    checks = checks_on(entity, recent[0].day)
    if not checks:
        return None
    own = entity.limit_checks.filter(limit=checks[0].limit, day__in=[each.day for each in recent])
    uses = [
        used / (checks[0].limit.amount or 1)
        for used in dict(own.order_by("day", "pk").values_list("day", "used")).values()
    ]
    return {"checks": checks[:LIMITS_SHOWN], "before": uses[-2] if len(uses) > 1 else None, "trend": sparkline(uses)}


def _progress(statement: Statement | None, run: Run | None, warnings: int) -> list[Check]:
    if statement is None or hasattr(statement, "outdated"):
        text = statement.outdated.reason if statement else "It has not been run."
        if run and run.progress != Progress.DONE:
            text = run.outcome if run.is_over else "It is running."
        return [
            Check("Run", "missing", text, run.get_absolute_url() if run else ""),
            *(Check(label, "missing", "After the run.") for label in ("Findings", "Approvals")),
        ]
    approval, link = statement.approval, statement.get_absolute_url()
    waits = f"It waits for a {approval.next_role.label.lower()}." if approval.next_role else "It has to be submitted."
    findings = (
        f"{counted(warnings, 'warning')} {'were acknowledged' if approval.in_force else 'to acknowledge'}."
        if warnings
        else "No warnings."
    )
    return [
        Check("Run", "done", f"Version {statement.version} is drafted.", link),
        Check("Findings", "partial" if warnings and not approval.in_force else "done", findings, f"{link}#sign-off"),
        Check(
            "Approvals",
            "done" if approval.in_force else "missing",
            f"{approval.get_status_display()}." if approval.in_force else waits,
            f"{link}#sign-off",
        ),
    ]


def _readiness(entity: LegalEntity, latest: Statement | None, warnings: int) -> dict[str, Any]:
    """Of the latest statement's day until that is approved, and then of the next."""
    day = latest.day if latest else latest_input_day(entity)
    if day is None:
        return {}
    if latest and latest.approval.in_force and not hasattr(latest, "outdated"):
        day, latest = entity.business_days.shift(day, 1), None
    run = entity.runs.filter(title__regex=f"^Closes? .*{day}$").first()
    return {"ready_day": day, "readiness": [*inputs_of(entity, day), *_progress(latest, run, warnings)]}


def today(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    if usual_kind(entity) == SOLVENCY:
        return redirect("solvency", code)
    recent = list(latest_versions(entity)[:STATEMENTS_IN_TREND])
    latest = recent[0] if recent else None
    # Figures under two regimes make no trend.
    recent = list(takewhile(lambda each: each.kind == recent[0].kind, recent))
    warnings = [finding for finding in latest.findings() if finding.severity == "warning"] if latest else []
    context = {
        "entity": entity,
        "recent": recent[:RECENT_STATEMENTS],
        "kind": REPORTS[latest.kind if latest else MARKET_RISK],
        "warnings": warnings,
    }
    context |= _readiness(entity, latest, len(warnings))
    if may(request, Right.PREPARE, entity):
        context["form"] = close_form(entity)
    if latest:
        change, counts = (
            latest.data.get("explanation", {}).get("previous"),
            [max(each.headline["exceptions_hypothetical"], each.headline["exceptions_actual"] or 0) for each in recent],
        )
        context |= {
            "latest": latest,
            "previous": recent[1] if len(recent) > 1 else None,
            "steps": [verb.value for verb in eligibility.open_steps(latest.approval, user_of(request))],
            "watched": _watched(recent),
            "exceptions": {"count": counts[0], "change": counts[0] - counts[:2][-1], "trend": sparkline(counts[::-1])},
            "factor": latest.headline.get("multiplier"),
            "limits": _limit_use(entity, recent),
            "why": change and change_chart(change, "var", entity.currency),
            "charts": [
                *(trend_chart(latest.data) if latest.kind in VAR_KINDS else ()),
                *comparison_blocks(latest.data)[:1],
            ],
            "outdated": latest_versions(entity).exclude(outdated=None).count(),
        }
    return render(request, "pages/today.html", context)
