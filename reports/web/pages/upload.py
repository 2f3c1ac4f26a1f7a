"""Loads one table from a file: choose it, see how it is understood, then store it."""

from typing import cast

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header

from capital.governance.admin_base import entities_of, user_of
from capital.governance.rights import Right, entities_for
from capital.readers import limits
from capital.readers.book import MARKET
from capital.readers.formats.files import TABLE_SUFFIXES, read_within_limits
from capital.readers.options import OPTIONS, Reading
from capital.runs.tasks import enqueue
from reports.kinds.sections.controls import day_on_day_table, values_table
from reports.models import Upload
from reports.services import uploads
from reports.services.upload_tables import TABLE_KINDS
from reports.web.access import require_anywhere
from reports.web.pages.forms import errors_on, posted, status_of
from reports.web.pages.reading_form import LEAVE_OUT, ReadingForm


class UploadForm(forms.Form):
    """Asks for a file, and for the entity and the table that it belongs to."""

    entity: forms.Field = forms.ModelChoiceField(None, label="Legal entity", empty_label=None)
    table = forms.ChoiceField(choices=[(name, kind.label) for name, kind in TABLE_KINDS.items()])
    file = forms.FileField(
        max_length=255,
        widget=forms.FileInput({"accept": ",".join(TABLE_SUFFIXES)}),
        help_text=f"CSV or a workbook, as you have it, of up to {limits.MOST_BYTES // limits.MEGABYTE} MB.",
    )


def upload_page(request: HttpRequest) -> HttpResponse:
    """Receives a file, and leads on to its preview. Nothing is loaded yet."""
    require_anywhere(request, Right.LOAD)
    user = user_of(request)
    form = UploadForm(posted(request), request.FILES or None)
    cast(forms.ModelChoiceField, form.fields["entity"]).queryset = entities_for(user, Right.LOAD)
    if form.is_valid():
        chosen = form.cleaned_data
        file = chosen["file"]
        with errors_on(form):
            limits.require_size(file.name, file.size)
            content = read_within_limits(file.name, file)
            upload = uploads.receive(
                entity=chosen["entity"], table=chosen["table"], name=file.name, content=content, user=user
            )
            return redirect(upload)
    return render(request, "pages/upload.html", {"form": form, "tables": TABLE_KINDS}, status=status_of(form))


def _follow_button(request: HttpRequest, upload: Upload, form: ReadingForm) -> HttpResponse:
    """Discards the file, stores it, or previews it again."""
    if "discard" in request.POST:
        uploads.discard(upload)
        return redirect("upload")
    reading = form.reading()
    # Only what has been previewed is stored.
    if "store" in request.POST and reading == Reading.parse(upload.reading):
        run = uploads.create_load(upload, queued=True, reason=form.cleaned_data["reason"])
        enqueue(run)
        return redirect(run)
    uploads.preview_again(upload, reading)
    return redirect(upload)


def _names_to_suggest(upload: Upload) -> list[str]:
    """What a column may be read as. The columns of market data are named for their factors."""
    names = [LEAVE_OUT, *TABLE_KINDS[upload.table].columns]
    if upload.table == MARKET:
        names += upload.entity.factors.values_list("name", flat=True)
    return names


def preview_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows how a file is understood and what it would change, and lets its owner mend that or store it."""
    # Whoever loads inputs cannot approve their statement, so nobody stores another's file.
    users_uploads = Upload.objects.filter(owner=user_of(request), entity__in=entities_of(request, Right.LOAD))
    upload = get_object_or_404(users_uploads.defer("compressed").select_related("entity", "run"), pk=pk)
    form = ReadingForm(upload, posted(request))
    if form.is_valid():
        with errors_on(form):
            return _follow_button(request, upload, form)
    corrections = upload.preview.get("corrections")
    compared = upload.preview.get("day_on_day")
    context = {
        "entity": upload.entity,
        "upload": upload,
        "preview": upload.preview,
        "kind": TABLE_KINDS[upload.table],
        "form": form,
        "options": [form[name] for name in ("set", *OPTIONS)],
        "columns": [(column, form[name]) for name, column in form.columns.items()],
        "corrections": values_table(corrections) if corrections else None,
        "day_on_day": day_on_day_table(compared) if compared else None,
        "names": _names_to_suggest(upload),
    }
    return render(request, "pages/upload_preview.html", context, status=status_of(form))


def template_file(request: HttpRequest, table: str) -> HttpResponse:
    """A CSV file with the table's columns, to be filled in."""
    require_anywhere(request, Right.LOAD)
    if table not in TABLE_KINDS:
        raise Http404
    headers = {"Content-Disposition": content_disposition_header(as_attachment=True, filename=f"{table}.csv")}
    return HttpResponse(TABLE_KINDS[table].template, content_type="text/csv; charset=utf-8", headers=headers)
