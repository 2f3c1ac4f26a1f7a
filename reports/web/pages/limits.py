"""Limits with their use, and the review of a breach."""

from datetime import date

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance import rights
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.portfolios import limits
from capital.portfolios.models import BreachReview, LimitCheck
from capital.runs.selectors import last_closed_day
from reports.documents.blocks import Chart, Plot
from reports.selectors.stored_day import Stored
from reports.web.desk.drilldown import node_cell
from reports.web.pages.access import entity_or_404, may, readable_or_404
from reports.web.pages.forms import errors_on
from reports.web.pages.statements import PAGE_SIZE

DAYS_OF_HISTORY = 120


def limit_list(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    day = last_closed_day(entity)
    checks = limits.checks_on(entity, day) if day else []
    checked = {each.limit_id for each in checks}
    context = {
        "entity": entity,
        "day": day,
        "checks": checks,
        "unchecked": [limit for limit in limits.limits_on(entity, date.max) if limit.pk not in checked],
        "page": Paginator(limits.checks().filter(entity=entity, is_breach=True), PAGE_SIZE).get_page(
            request.GET.get("page")
        ),
        "may_propose": may(request, Right.LOAD, entity),
    }
    return render(request, "pages/limits.html", context)


def _risk_link(check: LimitCheck) -> str:
    """Empty for a unit or portfolio that had nothing in it on that day."""
    stored, limit = Stored(check.entity.results.filter(day=check.day)[0]), check.limit
    node = stored.portfolio(limit.portfolio.name) if limit.portfolio else stored.unit(str(limit.unit or ""))
    return node_cell(stored, node).link if node else ""


def check_page(request: HttpRequest, pk: int) -> HttpResponse:
    check, is_post = readable_or_404(request, limits.checks(), pk), request.method == "POST"
    entity, limit = check.entity, check.limit
    if is_post:
        rights.require(user_of(request), Right.REVIEW, entity)
    form = forms.modelform_factory(BreachReview, fields=["outcome", "comment"])(
        request.POST if is_post else None, instance=BreachReview(breach_id=check.pk, reviewer=user_of(request))
    )
    if form.is_valid():
        with errors_on(form):
            limits.review_breach(form.instance)
            messages.success(request, "The review is recorded.")
            return redirect(check)
    same = entity.limit_checks.filter(
        limit__unit=limit.unit, limit__portfolio=limit.portfolio, limit__measure=limit.measure
    )
    recent = reversed(same.filter(day__lte=check.day).values_list("day", "used", "limit__amount")[:DAYS_OF_HISTORY])
    by_day = {day: figures for day, *figures in recent}
    plots = [
        Plot("Used", "bars", [used for used, _ in by_day.values()]),
        Plot("Limit", "dashed", [amount for _, amount in by_day.values()]),
    ]
    is_open = check.is_breach and not hasattr(check, "review")
    context = {
        "entity": entity,
        "check": check,
        "chart": Chart("Use of the limit", entity.currency, list(by_day), plots),
        "risk_link": _risk_link(check),
        "successor": same.filter(day=check.day, pk__gt=check.pk).first(),
        "form": form if form.errors or (is_open and may(request, Right.REVIEW, entity)) else None,
    }
    return render(request, "pages/limit_check.html", context, status=400 if form.errors else 200)
