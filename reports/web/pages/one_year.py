"""The page of a one-year report, such as economic capital or solvency: the latest one, a new run, and the what-if."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from capital.governance.admin_base import user_of
from capital.governance.models import LegalEntity
from capital.governance.rights import Right
from capital.runs.tasks import enqueue
from reports.documents.blocks import Section
from reports.kinds.one_year.allocations import what_if_section
from reports.kinds.registry import one_year_reports
from reports.models import Statement
from reports.selectors.statements import latest_versions, statements_of
from reports.services.commentary import LONGEST_COMMENTARY, obstacle_to_commentary, write_commentary
from reports.services.files import StatementFiles
from reports.services.simulating import create_simulation
from reports.services.what_if import scalable_units, scaled
from reports.web.access import entity_or_404, may
from reports.web.pages.forms import DateInput, errors_on, offer, posted, status_of
from reports.web.pages.paging import RECENT_STATEMENTS
from reports.web.pages.runs import latest_input_day
from reports.web.pages.signoff import open_steps, warnings_of


class SimulationForm(forms.Form):
    """Asks for the report of one day."""

    day = forms.DateField(label="Valuation date", widget=DateInput)


class ScaleForm(forms.Form):
    """Asks what capital would be if one unit had another size."""

    unit = forms.ChoiceField()
    size = forms.FloatField(
        label="Its size, in percent of today's", initial=150, min_value=0, max_value=10_000, help_text="0 drops it."
    )


class CommentaryForm(forms.Form):
    """Takes the preparer's commentary on one version of a report."""

    statement = forms.IntegerField(widget=forms.HiddenInput)
    commentary = forms.CharField(
        required=False,
        max_length=LONGEST_COMMENTARY,
        widget=forms.Textarea(attrs={"rows": 8}),
        help_text="What changed since the previous period, and why. It is printed in the report, and approved with it.",
    )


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


def _what_if_context(request: HttpRequest, statement: Statement) -> dict[str, object]:
    units = scalable_units(statement)
    if not units:
        return {}
    form = ScaleForm(request.GET if "unit" in request.GET else None)
    offer(form.fields["unit"], units)
    return {"scale_form": form, "what_if": _what_if(form, statement)}


def _commentary_form(statement: Statement) -> CommentaryForm:
    commentary = statement.data["context"].get("commentary")
    return CommentaryForm(initial={"statement": statement.pk, "commentary": commentary["text"] if commentary else ""})


def _save_commentary(request: HttpRequest, form: CommentaryForm, entity: LegalEntity, kind: str) -> bool:
    """Whether the commentary was saved. A refusal is put on the form, which keeps the text."""
    if form.is_valid():
        statement = get_object_or_404(statements_of(entity, kind), pk=form.cleaned_data["statement"])
        with errors_on(form):
            saved = write_commentary(statement=statement, text=form.cleaned_data["commentary"], user=user_of(request))
            messages.success(request, f"The commentary is saved in version {saved.version}.")
            return True
    return False


def one_year_page(request: HttpRequest, code: str, kind: str) -> HttpResponse:
    """Shows the entity's latest report of the kind, takes its commentary, and starts a new run."""
    entity = entity_or_404(request, code, Right.PREPARE if request.method == "POST" else Right.READ)
    commentary_form = CommentaryForm(request.POST) if "statement" in request.POST else None
    if commentary_form and _save_commentary(request, commentary_form, entity, kind):
        return redirect(request.path)
    form = SimulationForm(None if commentary_form else posted(request), initial={"day": latest_input_day(entity)})
    if form.is_valid():
        with errors_on(form):
            day = form.cleaned_data["day"]
            run = create_simulation(entity=entity, kind=kind, day=day, user=user_of(request), queued=True)
            enqueue(run)
            return redirect(run)

    may_prepare = may(request, Right.PREPARE, entity)
    recent = list(latest_versions(entity, kind)[:RECENT_STATEMENTS])
    context: dict[str, object] = {
        "entity": entity,
        "report": one_year_reports()[kind],
        "recent": recent,
        "form": form if may_prepare else None,
        "commentary_form": commentary_form,
    }
    if recent:
        latest = recent[0]
        context["latest"] = latest
        context["document"] = StatementFiles(latest).document("capital")
        context["steps"] = open_steps(request, latest.approval)
        context["warnings"] = warnings_of(latest)
        context |= _what_if_context(request, latest)
        if may_prepare and not commentary_form and not obstacle_to_commentary(latest):
            context["commentary_form"] = _commentary_form(latest)
    return render(request, "pages/one_year.html", context, status=status_of(commentary_form or form))
