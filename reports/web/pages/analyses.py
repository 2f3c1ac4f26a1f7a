"""Studies and model comparisons: starting them, and their pages and files."""

from http import HTTPStatus

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render

from capital.engine.core.errors import InputError
from capital.governance import audit, blobs
from capital.governance.admin_base import user_of
from capital.governance.models import Event, LegalEntity, User
from capital.governance.rights import Right
from capital.runs.forms import ParameterForm
from capital.runs.models import Challenger, Run
from capital.runs.selectors import last_closed_day
from capital.runs.tasks import enqueue
from reports.documents.blocks import Document
from reports.documents.renderers import RENDERERS
from reports.models import Analysis
from reports.services.analyses.comparison import create_comparison
from reports.services.analyses.documents.analysis import analysis_document
from reports.services.analyses.models_to_try import OFFICIAL, model_names
from reports.services.analyses.study import create_study
from reports.web.access import entity_or_404, may, readable_or_404
from reports.web.downloads import download
from reports.web.pages.forms import DateInput, errors_on, offer, posted, status_of
from reports.web.pages.paging import page_of

QUICK_MODELS = [OFFICIAL, "Age-weighted", "Filtered historical", "Normal", "Student t", "EWMA"]
SUGGESTED_DAYS_TESTED = 250
HASH_DIGITS_SHOWN = 16


class StudyForm(forms.Form):
    """Asks for one model's figures on one day."""

    day = forms.DateField(widget=DateInput)
    model = forms.ChoiceField()
    confidence = forms.FloatField(initial=0.99, min_value=0.5, max_value=0.9999)
    horizon = forms.IntegerField(label="Horizon, in business days", initial=1, min_value=1, max_value=260)

    def create_run(self, entity: LegalEntity, user: User) -> Run:
        return create_study(entity=entity, user=user, queued=True, **self.cleaned_data)


class ComparisonForm(forms.Form):
    """Asks for several models' backtests over a period."""

    first = forms.DateField(label="First day tested", widget=DateInput)
    last = forms.DateField(label="Last day tested", widget=DateInput)
    models = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        initial=QUICK_MODELS,
        help_text="CCC-GARCH and BEKK take minutes for a year.",
    )

    def create_run(self, entity: LegalEntity, user: User) -> Run:
        return create_comparison(entity=entity, user=user, queued=True, **self.cleaned_data)


def _posted_by_button(request: HttpRequest, kind: str) -> QueryDict | None:
    """The page has two forms, and only the one whose button was pressed is checked."""
    return request.POST if request.POST.get("kind") == kind else None


def _analysis_forms(request: HttpRequest, entity: LegalEntity) -> dict[str, StudyForm | ComparisonForm]:
    last = last_closed_day(entity)
    first = entity.business_days.shift(last, 1 - SUGGESTED_DAYS_TESTED) if last else None
    study = StudyForm(_posted_by_button(request, "study"), initial={"day": last})
    comparison = ComparisonForm(_posted_by_button(request, "comparison"), initial={"first": first, "last": last})
    models = model_names(entity)
    offer(study.fields["model"], models)
    offer(comparison.fields["models"], models)
    return {"study": study, "comparison": comparison}


def analysis_list(request: HttpRequest, code: str) -> HttpResponse:
    """Lists the entity's studies and comparisons, and starts a new one."""
    is_post = request.method == "POST"
    entity = entity_or_404(request, code, Right.ANALYSE if is_post else Right.READ)
    offered = _analysis_forms(request, entity) if may(request, Right.ANALYSE, entity) else {}
    for form in offered.values():
        if form.is_valid():
            with errors_on(form):
                run = form.create_run(entity, user_of(request))
                enqueue(run)
                return redirect(run)
    analyses = Analysis.objects.filter(entity=entity).exclude(kind="explanation").select_related("run__started_by")
    context = {"entity": entity, "page": page_of(request, analyses), **offered}
    return render(request, "pages/analyses.html", context, status=HTTPStatus.BAD_REQUEST if is_post else HTTPStatus.OK)


def add_challenger(request: HttpRequest, code: str) -> HttpResponse:
    """Saves a set of parameters under a name. It changes no official figure, and so needs no approval."""
    entity = entity_or_404(request, code, Right.ANALYSE)
    form_class = forms.modelform_factory(Challenger, ParameterForm, ["name"])
    form = form_class(posted(request), instance=Challenger(entity=entity))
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
    return render(request, "pages/propose.html", context, status=status_of(form))


def _document(analysis: Analysis) -> Document:
    footer = f"Analysis {analysis.content_id[:HASH_DIGITS_SHOWN]}"
    return analysis_document(analysis.kind, blobs.read_json(analysis.content_id), footer)


def analysis_page(request: HttpRequest, pk: int) -> HttpResponse:
    analysis = readable_or_404(request, Analysis.objects.all(), pk)
    context = {"entity": analysis.entity, "analysis": analysis, "document": _document(analysis)}
    return render(request, "pages/analysis.html", context)


def analysis_file(request: HttpRequest, pk: int, suffix: str) -> HttpResponseBase:
    """The analysis as a workbook or a PDF."""
    analysis = readable_or_404(request, Analysis.objects.all(), pk)
    if suffix not in RENDERERS:
        raise Http404
    try:
        content = RENDERERS[suffix](_document(analysis))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(analysis)
    return download(content, f"{analysis.entity.code}-{analysis.day}-{analysis.kind}.{suffix}")
