"""The page of a one-year report, such as economic capital or solvency: the latest one, a new run, and the what-if."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from capital.engine.one_year.results import EconomicCapital
from capital.governance.admin_base import user_of
from capital.governance.rights import Right
from capital.runs.tasks import enqueue
from reports.documents.blocks import Section
from reports.kinds.economic.document import what_if_section
from reports.kinds.one_year.schema import OneYearContent
from reports.kinds.registry import one_year_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions
from reports.services.files import StatementFiles
from reports.services.simulating import create_simulation, scaled
from reports.web.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on, offer, posted, status_of
from reports.web.pages.paging import RECENT_STATEMENTS
from reports.web.pages.runs import latest_input_day
from reports.web.pages.signoff import open_steps, warnings_of


class SimulationForm(forms.Form):
    """Asks for a year to be simulated from one day."""

    day = forms.DateField(label="Valuation date", widget=DateInput)


class ScaleForm(forms.Form):
    """Asks what capital would be if one unit had another size."""

    unit = forms.ChoiceField()
    size = forms.FloatField(
        label="Its size, in percent of today's", initial=150, min_value=0, max_value=10_000, help_text="0 drops it."
    )


def _scale_form(request: HttpRequest, statement: Statement) -> ScaleForm:
    form = ScaleForm(request.GET if "unit" in request.GET else None)
    content: OneYearContent[EconomicCapital] = statement.data
    _entity, *units = content["result"]["nodes"]
    offer(form.fields["unit"], ["/".join(unit["path"]) for unit in units])
    return form


def _what_if(form: ScaleForm, statement: Statement) -> Section | None:
    """The answer to the form, if it was filled in. A refusal is put on the form."""
    if form.is_valid():
        unit = form.cleaned_data["unit"]
        percent = form.cleaned_data["size"]
        change = f"at {percent:g}% of its size" if percent else "dropped"
        with errors_on(form):
            before, after = scaled(statement, unit, percent / 100)
            return what_if_section(before, after, f"What if {unit} were {change}", statement.entity.name)
    return None


def one_year_page(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    """Shows the entity's latest report of the kind, and starts a new simulation."""
    entity = entity_or_404(request, code, Right.PREPARE if request.method == "POST" else Right.READ)
    form = SimulationForm(posted(request), initial={"day": latest_input_day(entity)})
    if form.is_valid():
        with errors_on(form):
            day = form.cleaned_data["day"]
            run = create_simulation(entity=entity, kind=kind, day=day, user=user_of(request), queued=True)
            enqueue(run)
            return redirect(run)
    report = one_year_reports()[kind]
    recent = list(latest_versions(entity, kind)[:RECENT_STATEMENTS])
    context: dict[str, object] = {
        "entity": entity,
        "report": report,
        "recent": recent,
        "form": form if may(request, Right.PREPARE, entity) else None,
    }
    if recent:
        latest = recent[0]
        context["latest"] = latest
        context["document"] = StatementFiles(latest).document("capital")
        context["steps"] = open_steps(request, latest.approval)
        context["warnings"] = warnings_of(latest)
        if report.keeps_losses:
            scale_form = _scale_form(request, latest)
            context["scale_form"] = scale_form
            context["what_if"] = _what_if(scale_form, latest)
    return render(request, "pages/one_year.html", context, status=status_of(form))
