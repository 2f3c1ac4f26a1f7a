"""Loads one table from a file: choose it, see how it is understood, then store it."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header

from capital.governance.admin_base import entities_of, user_of
from capital.governance.rights import Right, entities_for
from capital.readers import limits
from capital.readers.book import MARKET
from capital.readers.files import TABLE_SUFFIXES
from capital.readers.options import LEFT_OUT, OPTIONS, Reading
from capital.readers.vocabulary import loose, our_name
from capital.runs.tasks import enqueue
from reports.models import Upload
from reports.services import uploads
from reports.services.upload_tables import TABLE_KINDS
from reports.web.pages.access import require_anywhere
from reports.web.pages.forms import errors_on

LEAVE_OUT = "(leave out)"


class UploadForm(forms.Form):
    entity: Any = forms.ModelChoiceField(None, label="Legal entity", empty_label=None)
    table = forms.ChoiceField(choices=[(name, kind.label) for name, kind in TABLE_KINDS.items()])
    file = forms.FileField(
        max_length=255,
        widget=forms.FileInput({"accept": ",".join(TABLE_SUFFIXES)}),
        help_text=f"CSV or a workbook, as you have it, of up to {limits.MOST_BYTES // limits.MEGABYTE} MB.",
    )


class ReadingForm(forms.Form):
    """The options, and a name for each column. What is left empty is worked out from the file."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data, initial=dict(upload.reading))
        self.mapping: dict[str, str] = upload.reading.get("columns", {})
        self.columns = {f"column_{each['column']}": each for each in upload.preview["columns"]}
        for name, option in OPTIONS.items():
            found = upload.preview.get("file", {}).get(name)
            hint = f"Automatic ({found})" if found and name not in upload.reading else "Automatic"
            about: dict[str, Any] = {
                "required": False,
                "help_text": f"{option.meaning[0].upper()}{option.meaning[1:]}.",
            }
            self.fields[name] = (
                forms.ChoiceField(choices=[("", hint), *((each, each) for each in option.choices)], **about)
                if option.choices
                else forms.CharField(widget=forms.TextInput({"placeholder": hint}), **about)
            )
        present = {loose(column["name"] or "") for column in self.columns.values()}
        ours = {loose(name): name for name in TABLE_KINDS[upload.table].columns if loose(name) not in present}
        for name, column in self.columns.items():
            label = f"Read {self._key(column)} as"
            attributes = {
                "list": "names",
                "aria-label": label,
                "placeholder": ours.get(our_name(column["name"] or ""), column["name"] or ""),
                "autocomplete": "off",
            }
            self.fields[name] = forms.CharField(required=False, max_length=200, widget=forms.TextInput(attributes))
            if self._key(column) in self.mapping:
                self.initial[name] = self.mapping[self._key(column)] or LEAVE_OUT

    def _key(self, column: dict[str, Any]) -> str:
        return column["header"] or f"column {column['column']}"

    def reading(self) -> Reading:
        typed = {self._key(column): self.cleaned_data[name] for name, column in self.columns.items()}
        mapping = {key: LEFT_OUT if ours == LEAVE_OUT else ours for key, ours in typed.items() if ours}
        if not self.columns:
            mapping = self.mapping
        return Reading.parse({name: self.cleaned_data[name] for name in OPTIONS} | {"columns": mapping})


def upload(request: HttpRequest) -> HttpResponse:
    require_anywhere(request, Right.LOAD)
    form = UploadForm(request.POST or None, request.FILES or None)
    form.fields["entity"].queryset = entities_for(user_of(request), Right.LOAD)  # type: ignore[attr-defined]
    if form.is_valid():
        file = form.cleaned_data.pop("file")
        with errors_on(form):
            limits.require_size(file.name, file.size)
            return redirect(
                uploads.receive(name=file.name, content=file.read(), user=user_of(request), **form.cleaned_data)
            )
    context = {"form": form, "tables": TABLE_KINDS}
    return render(request, "pages/upload.html", context, status=400 if form.errors else 200)


def _act(request: HttpRequest, upload: Upload, form: ReadingForm) -> HttpResponse:
    if "discard" in request.POST:
        uploads.discard(upload)
        return redirect("upload")
    reading = form.reading()
    # Only what has been previewed is stored.
    if "store" in request.POST and reading == Reading.parse(upload.reading):
        run = uploads.create_load(upload, queued=True)
        enqueue(run)
        return redirect(run)
    uploads.preview_again(upload, reading)
    return redirect(upload)


def preview_page(request: HttpRequest, pk: int) -> HttpResponse:
    # Whoever loads inputs cannot approve their statement, so nobody stores another's file.
    own = Upload.objects.filter(owner=user_of(request), entity__in=entities_of(request, Right.LOAD))
    upload = get_object_or_404(own.defer("compressed").select_related("entity", "run"), pk=pk)
    form = ReadingForm(upload, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            return _act(request, upload, form)
    kind = TABLE_KINDS[upload.table]
    factors = upload.entity.factors.values_list("name", flat=True) if upload.table == MARKET else ()
    context = {
        "entity": upload.entity,
        "upload": upload,
        "preview": upload.preview,
        "kind": kind,
        "form": form,
        "options": [form[name] for name in OPTIONS],
        "columns": [(column, form[name]) for name, column in form.columns.items()],
        "names": [LEAVE_OUT, *kind.columns, *factors],
    }
    return render(request, "pages/upload_preview.html", context, status=400 if form.errors else 200)


def template_file(request: HttpRequest, table: str) -> HttpResponse:
    require_anywhere(request, Right.LOAD)
    if table not in TABLE_KINDS:
        raise Http404
    headers = {"Content-Disposition": content_disposition_header(True, f"{table}.csv")}
    return HttpResponse(TABLE_KINDS[table].template, content_type="text/csv; charset=utf-8", headers=headers)
