"""Governed changes: the list of them, and the forms that propose one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from backtesting.models import Exclusion
from capital.engine.core.errors import InputError
from capital.governance import workflow
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.portfolios.models import Limit
from capital.runs.forms import ParameterForm, parameters_to_start_from
from capital.runs.models import ParameterSet, StressWindow
from capital.runs.selectors import parameters_in_force
from capital.runs.tasks import enqueue
from reports.models import Adjustment, Statement
from reports.services.stress_review import create_review
from reports.web.pages.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on
from reports.web.pages.statements import PAGE_SIZE

PROPOSALS: dict[str, tuple[str, Any, list[str]]] = {
    "parameters": ("Change the parameters", ParameterSet, ["effective", "reason"]),
    "stress-window": ("Set the stress window by hand", StressWindow, ["is_frtb", "start", "effective", "reason"]),
    "adjustment": (
        "Add a manual adjustment",
        Adjustment,
        ["target", "term", "amount", "first_day", "last_day", "reason"],
    ),
    "limit": (
        "Set, change or lift a limit",
        Limit,
        ["unit", "portfolio", "measure", "amount", "warning", "effective", "reason"],
    ),
    "exclusion": ("Exclude an exception", Exclusion, ["day", "series", "reason"]),
}


def change_list(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    approvals = (
        entity.approvals.exclude(subject=Statement._meta.label_lower)
        .order_by("-pk")
        .prefetch_related("decisions__entry")
    )
    context = {
        "entity": entity,
        "page": Paginator(approvals, PAGE_SIZE).get_page(request.GET.get("page")),
        "proposals": {kind: title for kind, (title, _, _) in PROPOSALS.items() if may(request, Right.LOAD, entity)},
        "regimes": parameters_in_force(entity).regimes,
        "may_review": may(request, Right.PREPARE, entity),
    }
    return render(request, "pages/changes.html", context)


def propose(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    entity = entity_or_404(request, code, Right.LOAD)
    if kind not in PROPOSALS:
        raise Http404
    title, model, fields = PROPOSALS[kind]
    widgets: Any = {
        name: DateInput for name in fields if model._meta.get_field(name).get_internal_type() == "DateField"
    }
    form_class = forms.modelform_factory(
        model, ParameterForm if model is ParameterSet else forms.ModelForm, fields, widgets=widgets
    )
    initial = parameters_to_start_from(entity) | request.GET.dict()
    form = form_class(request.POST or None, instance=model(entity=entity), initial=initial)
    for field in form.fields.values():
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            field.queryset = field.queryset.filter(entity=entity)
    if form.is_valid():
        with errors_on(form):
            proposed = workflow.propose(form.instance, user=user_of(request))
            messages.success(request, "Submitted. It takes effect once someone else has approved it.")
            return redirect(proposed)
    return render(
        request,
        "pages/propose.html",
        {"entity": entity, "title": title, "form": form},
        status=400 if form.errors else 200,
    )


@require_POST
def review_stress_window(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code, Right.PREPARE)
    try:
        run = create_review(entity=entity, is_frtb="frtb" in request.POST, user=user_of(request), queued=True)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("changes", code)
    enqueue(run)
    return redirect(run)
