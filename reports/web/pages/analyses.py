"""Studies and model comparisons: starting them, and their pages and files."""

import io
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance import audit, blobs
from capital.governance.admin_base import user_of
from capital.governance.models import Event, LegalEntity
from capital.governance.rights import Right
from capital.runs.forms import ParameterForm
from capital.runs.models import Challenger
from capital.runs.selectors import last_closed_day
from capital.runs.tasks import enqueue
from reports.documents.blocks import Document
from reports.documents.renderers import RENDERERS
from reports.models import Analysis
from reports.services.analyses.comparison import create_comparison
from reports.services.analyses.documents.analysis import analysis_document
from reports.services.analyses.models_to_try import OFFICIAL, model_names
from reports.services.analyses.study import create_study
from reports.web.pages.access import entity_or_404, may, readable_or_404
from reports.web.pages.forms import DateInput, errors_on
from reports.web.pages.statements import PAGE_SIZE

QUICK_MODELS = [OFFICIAL, "Age-weighted", "Filtered historical", "Normal", "Student t", "EWMA"]


class StudyForm(forms.Form):
    day = forms.DateField(widget=DateInput)
    model = forms.ChoiceField()
    confidence = forms.FloatField(initial=0.99, min_value=0.5, max_value=0.9999)
    horizon = forms.IntegerField(label="Horizon, in business days", initial=1, min_value=1, max_value=260)


class ComparisonForm(forms.Form):
    first = forms.DateField(label="First day tested", widget=DateInput)
    last = forms.DateField(label="Last day tested", widget=DateInput)
    models = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        initial=QUICK_MODELS,
        help_text="CCC-GARCH and BEKK take minutes for a year.",
    )


def _forms(request: HttpRequest, entity: LegalEntity) -> dict[str, forms.Form]:
    day, choices = last_closed_day(entity), [(name, name) for name in model_names(entity)]
    initial = {"day": day, "last": day, "first": day and entity.business_days.shift(day, -249)}
    made: dict[str, Any] = {
        kind: form(request.POST if request.POST.get("kind") == kind else None, initial=initial)
        for kind, form in (("study", StudyForm), ("comparison", ComparisonForm))
    }
    made["study"].fields["model"].choices = made["comparison"].fields["models"].choices = choices
    return made


def analysis_list(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code, Right.ANALYSE if request.method == "POST" else Right.READ)
    offered = _forms(request, entity) if may(request, Right.ANALYSE, entity) else {}
    for kind, form in offered.items():
        if form.is_valid():
            with errors_on(form):
                create: Any = create_study if kind == "study" else create_comparison
                run = create(entity=entity, user=user_of(request), queued=True, **form.cleaned_data)
                enqueue(run)
                return redirect(run)
    analyses = Analysis.objects.filter(entity=entity).exclude(kind="explanation").select_related("run__started_by")
    context = {"entity": entity, "page": Paginator(analyses, PAGE_SIZE).get_page(request.GET.get("page")), **offered}
    return render(request, "pages/analyses.html", context, status=400 if request.method == "POST" else 200)


def add_challenger(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code, Right.ANALYSE)
    form = forms.modelform_factory(Challenger, ParameterForm, ["name"])(
        request.POST or None, instance=Challenger(entity=entity)
    )
    if form.is_valid() and form.instance.name in model_names(entity):
        form.add_error("name", "A model has this name already.")
    if form.is_valid():
        with audit.audited():
            challenger = form.save()
            summary = f"Added challenger {challenger}"
            audit.record(Event.RECORD_SAVED, summary, user=user_of(request), entity=entity, values=challenger.values)
        messages.success(request, f"{challenger} can now be chosen for a study or a comparison.")
        return redirect("analyses", code)
    context = {"entity": entity, "title": "Add a challenger model", "form": form, "button": "Save the challenger"}
    return render(request, "pages/propose.html", context, status=400 if form.errors else 200)


def _document(analysis: Analysis) -> Document:
    return analysis_document(
        analysis.kind, blobs.read_json(analysis.content_id), f"Analysis {analysis.content_id[:16]}"
    )


def analysis_page(request: HttpRequest, pk: int) -> HttpResponse:
    analysis = readable_or_404(request, Analysis.objects.all(), pk)
    return render(
        request,
        "pages/analysis.html",
        {"entity": analysis.entity, "analysis": analysis, "document": _document(analysis)},
    )


def analysis_file(request: HttpRequest, pk: int, suffix: str) -> HttpResponseBase:
    analysis = readable_or_404(request, Analysis.objects.all(), pk)
    if suffix not in RENDERERS:
        raise Http404
    try:
        content = RENDERERS[suffix](_document(analysis))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(analysis)
    return FileResponse(
        io.BytesIO(content),
        as_attachment=True,
        filename=f"{analysis.entity.code}-{analysis.day}-{analysis.kind}.{suffix}",
    )
