"""Governed changes: the list of them, and the forms that propose one."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from backtesting.models import Exclusion
from capital.engine.core.errors import InputError
from capital.engine.regimes.registry import regimes_of
from capital.governance import workflow
from capital.governance.admin_base import user_of
from capital.governance.models import Governed, LegalEntity
from capital.governance.rights import Right
from capital.portfolios.models import Limit
from capital.runs.forms import ParameterForm, parameters_to_start_from
from capital.runs.models import CalendarSetting, ParameterSet, StressWindow
from capital.runs.selectors import parameters_in_force
from capital.runs.tasks import enqueue
from reports.models import Adjustment, CheckedQuote, Statement, Tolerances
from reports.selectors.effects import can_move_figures
from reports.services.day_on_day import TolerancesInForce
from reports.services.stress_review import create_review
from reports.web.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on, posted, status_of
from reports.web.pages.paging import page_of


@dataclass(frozen=True)
class Proposal:
    """A kind of change that can be proposed, and the fields that its form asks for."""

    title: str
    model: type[Governed]
    fields: list[str]
    base_form: type[forms.ModelForm] = forms.ModelForm


PROPOSALS = {
    "parameters": Proposal("Change the parameters", ParameterSet, ["effective", "reason"], ParameterForm),
    "stress-window": Proposal(
        "Set the stress window by hand", StressWindow, ["is_frtb", "start", "effective", "reason"]
    ),
    "calendar": Proposal(
        "Change the calendar", CalendarSetting, ["effective", "calendar", "holidays", "business_days", "reason"]
    ),
    "adjustment": Proposal(
        "Add a manual adjustment", Adjustment, ["target", "term", "amount", "first_day", "last_day", "reason"]
    ),
    "limit": Proposal(
        "Set, change or lift a limit",
        Limit,
        ["unit", "portfolio", "measure", "amount", "warning", "effective", "reason"],
    ),
    "tolerances": Proposal(
        "Set the tolerances of the daily checks",
        Tolerances,
        ["portfolio", "trade_count", "gross_value", "var", "fewest_trades", "materiality", "control_value", "reason"],
    ),
    "checked-quote": Proposal("Mark a quote as checked", CheckedQuote, ["factor", "day", "reason"]),
    "exclusion": Proposal("Exclude an exception", Exclusion, ["day", "series", "reason"]),
}
"""By the last part of the form's address."""


def change_list(request: HttpRequest, code: str) -> HttpResponse:
    """Lists everything but statements that went for approval, and offers what the user may propose."""
    entity = entity_or_404(request, code)
    approvals = entity.approvals.exclude(subject=Statement._meta.label_lower).order_by("-pk")
    window_rules = [regime.stress_window for regime in regimes_of(parameters_in_force(entity))]
    context = {
        "entity": entity,
        "page": page_of(request, approvals.prefetch_related("decisions__entry")),
        "proposals": PROPOSALS if may(request, Right.LOAD, entity) else {},
        "may_review": may(request, Right.PREPARE, entity),
        "has_stress_window": any(window_rules),
        "has_stressed_var_window": StressWindow.rule_for(is_frtb=False) in window_rules,
        "has_frtb_window": StressWindow.rule_for(is_frtb=True) in window_rules,
    }
    return render(request, "pages/changes.html", context)


def _starting_values(entity: LegalEntity, proposal: Proposal) -> dict[str, Any]:
    """A form starts from the values in force, so that only what is typed changes."""
    if proposal.model is Tolerances:
        return forms.model_to_dict(TolerancesInForce(entity).of(None), exclude=["reason"])
    return parameters_to_start_from(entity)


def _proposal_form(request: HttpRequest, entity: LegalEntity, proposal: Proposal) -> forms.ModelForm:
    widgets: dict[str, Any] = {}
    for name in proposal.fields:
        if proposal.model._meta.get_field(name).get_internal_type() == "DateField":
            widgets[name] = DateInput
    form_class = forms.modelform_factory(proposal.model, proposal.base_form, proposal.fields, widgets=widgets)
    # A link may fill in fields, as that from an exception does with its day.
    initial = _starting_values(entity, proposal) | request.GET.dict()
    form = form_class(posted(request), instance=proposal.model(entity=entity), initial=initial)
    for field in form.fields.values():
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            field.queryset = field.queryset.filter(entity=entity)
    return form


def propose(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    """Shows the form of one of `PROPOSALS`, and submits it for approval or keeps it as a draft to preview."""
    entity = entity_or_404(request, code, Right.LOAD)
    if kind not in PROPOSALS:
        raise Http404
    proposal = PROPOSALS[kind]
    form = _proposal_form(request, entity, proposal)
    if form.is_valid():
        with errors_on(form):
            if "preview" in request.POST:
                messages.success(request, "This is a draft. Submit it once you have seen its effect.")
                return redirect(workflow.draft(form.instance, user=user_of(request)))
            proposed = workflow.propose(form.instance, user=user_of(request))
            messages.success(request, "Submitted. It takes effect once someone else has approved it.")
            return redirect(proposed)
    context = {"entity": entity, "title": proposal.title, "form": form, "may_preview": can_move_figures(form.instance)}
    return render(request, "pages/propose.html", context, status=status_of(form))


@require_POST
def review_stress_window(request: HttpRequest, code: str) -> HttpResponse:
    """Starts a new search for the stress window."""
    entity = entity_or_404(request, code, Right.PREPARE)
    try:
        run = create_review(entity=entity, is_frtb="frtb" in request.POST, user=user_of(request), queued=True)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("changes", code)
    enqueue(run)
    return redirect(run)
