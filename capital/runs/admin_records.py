"""An admin page for each table of records, made from its layout."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from capital.engine.layouts import LAYOUTS
from capital.engine.records import Entry
from capital.governance.admin_base import EntityAdmin, user_of
from capital.governance.models import Event
from capital.runs.models import InputRow
from capital.runs.models.records import ROW_MODELS
from capital.runs.records import note_change


def _field(entry: Entry) -> forms.Field:
    common: dict[str, Any] = {"help_text": entry.meaning, "required": entry.required}
    if entry.choices:
        return forms.ChoiceField(choices=[("", "---------"), *((each, each) for each in entry.choices)], **common)
    if entry.kind in ("number", "date"):
        return forms.FloatField(**common) if entry.kind == "number" else forms.DateField(**common)
    return forms.CharField(max_length=200, **common)


class _RowForm(forms.ModelForm):
    TABLE: str

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.instance.values, **self.initial}

    def clean(self) -> Any:
        layout, row = LAYOUTS[self.TABLE], self.instance
        row.table, row.values = self.TABLE, {}
        for column, entry in layout.entries.items():
            value = self.cleaned_data.get(column)
            value = value.isoformat() if isinstance(value, date) else None if value == "" else value
            row.values[column] = value.upper() if value and entry.kind == "code" else value
            if column in self.cleaned_data and (fault := entry.fault(value)):
                self.add_error(column, f"It {fault}")
        others = InputRow.objects.filter(
            entity=self.cleaned_data.get("entity", row.entity_id), table=self.TABLE
        ).exclude(pk=row.pk)
        if any(all(other[c] == row.values[c] for c in layout.key) for other in others.values_list("values", flat=True)):
            self.add_error(None, f"Another row has the same {', '.join(layout.key)}.")
        return super().clean()


class _RowAdmin(EntityAdmin):
    TABLE: str
    search_fields = ("values",)
    list_select_related = ("entity",)
    fixed_fields = ("entity",)
    saved_event = deleted_event = Event.TABLE_EDITED

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(table=self.TABLE)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("entity", *LAYOUTS[self.TABLE].entries) if self.administers(request, obj) else ("entity", "values")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)

    def save_model(self, request: HttpRequest, obj: Any, form: forms.ModelForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        note_change(entity=obj.entity, tables=[self.TABLE], user=user_of(request))

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        super().delete_model(request, obj)
        note_change(entity=obj.entity, tables=[self.TABLE], user=user_of(request))


def _column(name: str) -> Any:
    return admin.display(description=name.replace("_", " "), ordering=f"values__{name}")(
        lambda row: row.values.get(name)
    )


for _table, _layout in LAYOUTS.items():
    _form = type(
        "RowForm", (_RowForm,), {"TABLE": _table} | {name: _field(entry) for name, entry in _layout.entries.items()}
    )
    _options = {"TABLE": _table, "form": _form, "list_display": [*map(_column, _layout.entries), "entity"]}
    admin.site.register(ROW_MODELS[_table], type("RowAdmin", (_RowAdmin,), _options))
