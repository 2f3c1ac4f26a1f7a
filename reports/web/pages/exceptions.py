"""Backtesting exceptions: their list, their records and their letters."""

from datetime import date

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone

from backtesting.models import ExceptionNote
from backtesting.services import explain_exception
from capital.engine.core.errors import InputError
from capital.governance import audit, blobs
from capital.governance.admin_base import user_of
from capital.governance.models import Event, LegalEntity
from capital.governance.rights import Right
from capital.runs.models import PnlSplit
from reports.documents.blocks import Section
from reports.documents.pdf import render_pdf
from reports.kinds.daily.backtested_report import BacktestedReport
from reports.kinds.daily.documents.backtesting import exceptions_table
from reports.kinds.daily.documents.explanation import split_sections
from reports.kinds.daily.schema import BacktestedContent
from reports.models import Statement
from reports.selectors.exception_records import ExceptionRecord, record_for, records_of
from reports.selectors.statements import latest_versions
from reports.web.access import entity_or_404, may
from reports.web.documents.letter import notice_letter
from reports.web.downloads import download
from reports.web.pages.forms import DateInput, posted, status_of
from reports.web.pages.no_var import measures_var


class NoteForm(forms.ModelForm):
    """The explanation of an exception, and when the supervisor was told of it."""

    class Meta:
        model = ExceptionNote
        fields = ("cause", "commentary", "notified")
        widgets = {"notified": DateInput}

    def clean_notified(self) -> date | None:
        notified = self.cleaned_data["notified"]
        if notified and not self.instance.day <= notified <= timezone.now().date():
            raise forms.ValidationError("It must lie between the day of the exception and today.")
        return notified


def _record_or_404(entity: LegalEntity, day: date) -> ExceptionRecord:
    record = record_for(entity, day)
    if record is None:
        raise Http404
    return record


def _explained_before_window(latest: Statement) -> list[date]:
    """The days, the newest first, that have an explanation and are too old for the statement's backtest."""
    notes = ExceptionNote.objects.filter(entity=latest.entity)
    if isinstance(latest.report, BacktestedReport):
        content: BacktestedContent = latest.data
        notes = notes.filter(day__lt=content["days"][0]["date"])
    return sorted({note.day for note in notes}, reverse=True)


def exception_list(request: HttpRequest, code: str) -> HttpResponse:
    """The exceptions in the latest statement's backtest, and links to older ones that were explained."""
    entity = entity_or_404(request, code)
    latest = latest_versions(entity).first()
    context = {
        "entity": entity,
        "latest": latest,
        "measures_var": measures_var(entity),
        "records": records_of(latest) if latest else [],
        "earlier": _explained_before_window(latest) if latest else [],
    }
    return render(request, "pages/exceptions.html", context)


def _pnl_split(entity: LegalEntity, record: ExceptionRecord) -> list[Section]:
    """The day's P&L by risk class and by position. A day whose P&L was supplied has none."""
    result = entity.results.filter(day=record.day).first()
    split = PnlSplit.objects.filter(result=result).first()
    if split is None:
        return []
    return split_sections(blobs.read_json(split.content_id), record.exceptions, entity.currency)


def exception_page(request: HttpRequest, code: str, day: date) -> HttpResponse:
    """Shows one day's exception, and saves an explanation of it. The form starts from the latest explanation."""
    entity = entity_or_404(request, code, Right.PREPARE if request.method == "POST" else Right.READ)
    record = _record_or_404(entity, day)
    form = NoteForm(
        posted(request),
        instance=ExceptionNote(entity=entity, day=day, author=user_of(request)),
        initial=forms.model_to_dict(record.note, NoteForm.Meta.fields) if record.note else None,
    )
    if form.is_valid():
        explain_exception(form.instance)
        messages.success(request, "Saved. Statements drafted from now on carry this explanation.")
        return redirect(record.get_absolute_url())
    context = {
        "entity": entity,
        "record": record,
        "table": exceptions_table(record.exceptions, entity.currency),
        "splits": _pnl_split(entity, record),
        "notes": ExceptionNote.objects.filter(entity=entity, day=day).select_related("author").reverse(),
        "form": form if may(request, Right.PREPARE, entity) else None,
    }
    return render(request, "pages/exception.html", context, status=status_of(form))


def exception_letter(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    """The letter to the supervisor, as a PDF. The audit log records who took it."""
    entity = entity_or_404(request, code)
    record = _record_or_404(entity, day)
    try:
        letter = render_pdf(notice_letter(record))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(record.get_absolute_url())
    summary = f"Downloaded the letter on the exception of {day}"
    audit.record(Event.DOCUMENT_DOWNLOADED, summary, user=user_of(request), entity=entity)
    return download(letter, f"{entity.code}-{day}-exception-notice.pdf")
