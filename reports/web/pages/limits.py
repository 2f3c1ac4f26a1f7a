"""Limits with their use, and the review of a breach."""

from datetime import date

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance import rights
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.portfolios import limits
from capital.portfolios.models import BreachReview, LimitCheck
from capital.runs.selectors import last_closed_day
from reports.documents.blocks import Chart, Plot
from reports.selectors.stored_day import StoredDay
from reports.web.access import entity_or_404, may, readable_or_404
from reports.web.desk.drilldown.links import node_cell
from reports.web.pages.forms import errors_on, posted, status_of
from reports.web.pages.paging import page_of

CHECKS_IN_CHART = 120


class ReviewForm(forms.ModelForm):
    """What a reviewer decides about a breach."""

    class Meta:
        model = BreachReview
        fields = ("outcome", "comment")


def limit_list(request: HttpRequest, code: str) -> HttpResponse:
    """The use of each limit at the last close, and all breaches so far."""
    entity = entity_or_404(request, code)
    day = last_closed_day(entity)
    checks = limits.checks_on(entity, day) if day else []
    checked = {check.limit_id for check in checks}
    breaches = limits.checks().filter(entity=entity, is_breach=True)
    context = {
        "entity": entity,
        "day": day,
        "checks": checks,
        "unchecked": [limit for limit in limits.limits_on(entity, date.max) if limit.pk not in checked],
        "page": page_of(request, breaches),
        "may_propose": may(request, Right.LOAD, entity),
    }
    return render(request, "pages/limits.html", context)


def _risk_link(check: LimitCheck) -> str:
    """The address of the limit's node in the drill-down. It is empty if the node held nothing on that day."""
    stored = StoredDay(check.entity.results.filter(day=check.day)[0])
    limit = check.limit
    node = stored.portfolio(limit.portfolio.name) if limit.portfolio else stored.unit(str(limit.unit or ""))
    return node_cell(stored, node).link if node else ""


def _checks_like(check: LimitCheck) -> QuerySet[LimitCheck]:
    """The checks of the same measure at the same node, whatever the limit's amount was then. The newest is first."""
    limit = check.limit
    return check.entity.limit_checks.filter(
        limit__unit=limit.unit, limit__portfolio=limit.portfolio, limit__measure=limit.measure
    )


def _use_chart(check: LimitCheck) -> Chart:
    recent = _checks_like(check).filter(day__lte=check.day).values_list("day", "used", "limit__amount")
    # Where a day was checked again, the later check overwrites the earlier.
    used_on = {}
    limit_on = {}
    for day, used, amount in reversed(recent[:CHECKS_IN_CHART]):
        used_on[day] = used
        limit_on[day] = amount
    plots = [Plot("Used", "bars", list(used_on.values())), Plot("Limit", "dashed", list(limit_on.values()))]
    return Chart("Use of the limit", check.entity.currency, list(used_on), plots)


def check_page(request: HttpRequest, pk: int) -> HttpResponse:
    """One day's check of a limit, where a breach is reviewed."""
    check = readable_or_404(request, limits.checks(), pk)
    user = user_of(request)
    if request.method == "POST":
        rights.require(user, Right.REVIEW, check.entity)
    form = ReviewForm(posted(request), instance=BreachReview(breach_id=check.pk, reviewer=user))
    if form.is_valid():
        with errors_on(form):
            limits.review_breach(form.instance)
            messages.success(request, "The review is recorded.")
            return redirect(check)
    awaits_review = check.is_breach and not hasattr(check, "review")
    may_review = awaits_review and may(request, Right.REVIEW, check.entity)
    context = {
        "entity": check.entity,
        "check": check,
        "chart": _use_chart(check),
        "risk_link": _risk_link(check),
        "successor": _checks_like(check).filter(day=check.day, pk__gt=check.pk).first(),
        "form": form if may_review or form.errors else None,
    }
    return render(request, "pages/limit_check.html", context, status=status_of(form))
