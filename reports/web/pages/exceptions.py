"""Backtesting exceptions: their list, their records and their letters."""

import io
from datetime import date

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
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
from reports.documents.pdf import render_pdf
from reports.kinds.daily.documents.backtesting import exceptions_table
from reports.kinds.daily.documents.explanation import split_sections
from reports.selectors.exception_records import ExceptionRecord, record_for, records_of
from reports.selectors.statements import latest_versions
from reports.web.documents.letter import notice_letter
from reports.web.pages.access import entity_or_404, may
from reports.web.pages.forms import DateInput


class NoteForm(forms.ModelForm):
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
    if record := record_for(entity, day):
        return record
    raise Http404


def exception_list(request: HttpRequest, code: str) -> HttpResponse:
    entity = entity_or_404(request, code)
    latest = latest_versions(entity).first()
    records = records_of(latest) if latest else []
    explained = ExceptionNote.objects.filter(entity=entity, day__lt=latest.data["days"][0]["date"]) if latest else []
    earlier = sorted({note.day for note in explained}, reverse=True)
    return render(
        request, "pages/exceptions.html", {"entity": entity, "latest": latest, "records": records, "earlier": earlier}
    )


def exception_page(request: HttpRequest, code: str, day: date) -> HttpResponse:
    is_post = request.method == "POST"
    entity = entity_or_404(request, code, Right.PREPARE if is_post else Right.READ)
    record = _record_or_404(entity, day)
    form = NoteForm(
        request.POST if is_post else None,
        instance=ExceptionNote(entity=entity, day=day, author=user_of(request)),
        initial={name: getattr(record.note, name) for name in NoteForm.Meta.fields} if record.note else None,
    )
    if form.is_valid():
        explain_exception(form.instance)
        messages.success(request, "Saved. Statements drafted from now on carry this explanation.")
        return redirect(record.get_absolute_url())
    split = PnlSplit.objects.filter(result=entity.results.filter(day=day).first()).first()
    context = {
        "splits": split_sections(blobs.read_json(split.content_id), record.exceptions, entity.currency)
        if split
        else [],
        "entity": entity,
        "record": record,
        "table": exceptions_table(record.exceptions, entity.currency),
        "notes": ExceptionNote.objects.filter(entity=entity, day=day).select_related("author").reverse(),
        "form": form if may(request, Right.PREPARE, entity) else None,
    }
    return render(request, "pages/exception.html", context, status=400 if form.errors else 200)


def exception_letter(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    entity = entity_or_404(request, code)
    record = _record_or_404(entity, day)
    try:
        letter = render_pdf(notice_letter(record))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(record.get_absolute_url())
    audit.record(
        Event.DOCUMENT_DOWNLOADED,
        f"Downloaded the letter on the exception of {day}",
        user=user_of(request),
        entity=entity,
    )
    return FileResponse(io.BytesIO(letter), as_attachment=True, filename=f"{entity.code}-{day}-exception-notice.pdf")
