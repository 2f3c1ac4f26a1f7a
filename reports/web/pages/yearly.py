"""The pages of economic capital and solvency: the latest report, a new run, and the what-if."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.governance import eligibility
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.runs.tasks import enqueue
from reports.kinds import ECONOMIC_CAPITAL
from reports.kinds.economic.document import what_if_section
from reports.kinds.registry import REPORTS
from reports.models import Statement
from reports.selectors.statements import latest_versions
from reports.services.files import StatementFiles
from reports.services.simulating import create_simulation, scaled
from reports.web.pages.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on
from reports.web.pages.runs import latest_input_day
from reports.web.pages.today import RECENT_STATEMENTS


class SimulationForm(forms.Form):
    day = forms.DateField(label="Valuation date", widget=DateInput)


class ScaleForm(forms.Form):
    unit = forms.ChoiceField()
    size = forms.FloatField(
        label="Its size, in percent of today's", initial=150, min_value=0, max_value=10_000, help_text="0 drops it."
    )


def _what_if(request: HttpRequest, latest: Statement) -> dict[str, Any]:
    form: Any = ScaleForm(request.GET if "unit" in request.GET else None)
    paths = ["/".join(node["path"]) for node in latest.data["result"]["nodes"][1:]]
    form.fields["unit"].choices = list(zip(paths, paths, strict=True))
    if form.is_valid():
        with errors_on(form):
            unit, size = form.cleaned_data["unit"], form.cleaned_data["size"]
            before, after = scaled(latest, unit, size / 100)
            title = f"What if {unit} were {f'at {size:g}% of its size' if size else 'dropped'}"
            return {"scale_form": form, "what_if": what_if_section(before, after, title, latest.entity.name)}
    return {"scale_form": form}


def yearly_page(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    is_start = request.method == "POST"
    entity = entity_or_404(request, code, Right.PREPARE if is_start else Right.READ)
    form = SimulationForm(request.POST if is_start else None, initial={"day": latest_input_day(entity)})
    if form.is_valid():
        with errors_on(form):
            run = create_simulation(entity=entity, kind=kind, user=user_of(request), queued=True, **form.cleaned_data)
            enqueue(run)
            return redirect(run)
    recent = list(latest_versions(entity, kind)[:RECENT_STATEMENTS])
    context = {
        "entity": entity,
        "kind": REPORTS[kind],
        "report": kind,
        "recent": recent,
        "form": may(request, Right.PREPARE, entity) and form,
    }
    if recent:
        latest = recent[0]
        context |= {
            "latest": latest,
            "document": StatementFiles(latest).document("capital"),
            "steps": [verb.value for verb in eligibility.open_steps(latest.approval, user_of(request))],
            "warnings": [finding for finding in latest.findings() if finding.severity == "warning"],
        }
        context |= _what_if(request, latest) if kind == ECONOMIC_CAPITAL else {}
    return render(request, "pages/yearly.html", context, status=400 if form.errors else 200)
