"""An admin page for each table of records, made from its layout."""

import re
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from capital.engine.core.errors import InputError
from capital.engine.core.records import Entry
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.one_year.input_tables import GOVERNED_TABLES, SETTINGS, YearSettings
from capital.governance.admin_base import EntityAdmin, entities_of, preview, user_of
from capital.governance.models import Event, LegalEntity
from capital.governance.rights import Right
from capital.runs.models import InputRow
from capital.runs.models.records import ROW_MODELS
from capital.runs.records import model_change_waits, note_change, require_usable

UNAPPROVED = 'The settings or correlations of {} here are <a href="{}">not approved</a>. Runs use the approved ones.'


def _shown(value: Any) -> Any:
    return f"{value:,.15g}" if isinstance(value, float | int) else value


def _plural(label: str) -> str:
    noun, of, rest = label.partition(" of ")
    return re.sub("y$", "ie", noun) + "e" * noun.endswith("s") + f"s{of}{rest}"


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
        layout, row = INPUT_TABLES[self.TABLE], self.instance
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
        stored = list(others.values_list("values", flat=True))
        if any(all(other[c] == row.values[c] for c in layout.key) for other in stored):
            self.add_error(None, f"Another row has the same {', '.join(layout.key)}.")
        if not self.errors:
            try:
                require_usable({self.TABLE: [*stored, row.values]})
            except InputError as error:
                self.add_error(None, str(error))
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
        if not self.administers(request, obj):
            return ("entity", "contents")
        return ("entity", *INPUT_TABLES[self.TABLE].entries, *["settings"] * (self.TABLE == "year_settings"))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "contents", "settings"]

    def contents(self, row: InputRow) -> str:
        cells = [(name, _shown(row.values.get(name)) or "") for name in INPUT_TABLES[self.TABLE].entries]
        return preview(("Column", "Value"), cells, len(cells))

    @admin.display(description="What they mean")
    def settings(self, row: InputRow) -> str:
        lines = [
            (name, entry.meaning, ", ".join(entry.choices) or f"{_shown(entry.low)} to {_shown(entry.high)}", default)
            for name, entry in SETTINGS.items()
            for default in [getattr(YearSettings, name)]
        ]
        return preview(("Setting", "Meaning", "Values", "Default"), lines, len(lines))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if self.TABLE in GOVERNED_TABLES:
            visible = LegalEntity.objects.filter(pk__in=entities_of(request, Right.INSPECT))
            for entity in filter(model_change_waits, visible):
                messages.warning(request, format_html(UNAPPROVED, entity, reverse("changes", args=[entity.code])))
        return super().changelist_view(request, extra_context)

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
        lambda row: _shown(row.values.get(name))
    )


for _table, _layout in INPUT_TABLES.items():
    _form = type(
        "RowForm", (_RowForm,), {"TABLE": _table} | {name: _field(entry) for name, entry in _layout.entries.items()}
    )
    _options = {"TABLE": _table, "form": _form, "list_display": [*map(_column, _layout.entries), "entity"]}
    ROW_MODELS[_table]._meta.verbose_name_plural = _plural(_layout.label)
    admin.site.register(ROW_MODELS[_table], type("RowAdmin", (_RowAdmin,), _options))
