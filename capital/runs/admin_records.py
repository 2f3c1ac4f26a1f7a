"""An admin page for each input table, made from the table's description."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from capital.engine.core.errors import InputError
from capital.engine.core.records import Entry, Record
from capital.engine.input_tables import INPUT_TABLES
from capital.engine.one_year.input_tables import GOVERNED_TABLES, SETTINGS, YearSettings
from capital.engine.regimes.frtb.classes import FRTB_FACTORS
from capital.governance.admin_base import EntityAdmin, entities_of, preview, user_of
from capital.governance.admin_requests import RequestForm, RequestingAdmin
from capital.governance.models import Event, LegalEntity
from capital.governance.rights import Right
from capital.runs.models import InputRow
from capital.runs.models.records import ROW_MODELS
from capital.runs.records import model_change_waits, note_change, require_usable

UNAPPROVED = 'The settings or correlations of {} here are <a href="{}">not approved</a>. Runs use the approved ones.'
NO_CHOICE = ("", "---------")
LONGEST_TEXT = 200


def _shown(value: object) -> object:
    if isinstance(value, float | int):
        return f"{value:,.15g}"
    return value


def _plural(label: str) -> str:
    """The plural of a row's label. In a label such as "line of business", the first noun takes it."""
    noun, preposition, rest = label.partition(" of ")
    if noun.endswith("y"):
        nouns = noun.removesuffix("y") + "ies"
    elif noun.endswith("s"):
        nouns = noun + "es"
    else:
        nouns = noun + "s"
    return nouns + preposition + rest


def _form_field(entry: Entry) -> forms.Field:
    if entry.choices:
        choices = [NO_CHOICE, *((choice, choice) for choice in entry.choices)]
        return forms.ChoiceField(choices=choices, help_text=entry.meaning, required=entry.required)
    if entry.kind == "number":
        return forms.FloatField(help_text=entry.meaning, required=entry.required)
    if entry.kind == "date":
        return forms.DateField(help_text=entry.meaning, required=entry.required)
    return forms.CharField(max_length=LONGEST_TEXT, help_text=entry.meaning, required=entry.required)


def _cell(value: object) -> object:
    """A form's value as a record holds it: a date is ISO text, and an empty cell is None."""
    if isinstance(value, date):
        return value.isoformat()
    if value == "":
        return None
    return value


class _RowForm(forms.ModelForm):
    """Edits one row. A subclass for each table names the table, and has a field for each of its columns."""

    TABLE: str

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.instance.values, **self.initial}

    def clean(self) -> Any:
        record = self._checked_record()
        self.instance.table = self.TABLE
        self.instance.values = record
        if not self.errors:
            try:
                require_usable({self.TABLE: [*self._other_records(), record]})
            except InputError as error:
                self.add_error(None, str(error))
        return super().clean()

    def _checked_record(self) -> Record:
        """The row as it would be stored. Each fault of a cell becomes an error of its field."""
        record: Record = {}
        for column, entry in INPUT_TABLES[self.TABLE].entries.items():
            value = _cell(self.cleaned_data.get(column))
            record[column] = value.upper() if isinstance(value, str) and entry.kind == "code" else value
            if column not in self.cleaned_data:
                continue  # Django has already refused it.
            fault = entry.fault(value)
            if fault:
                self.add_error(column, f"It {fault}")
        return record

    def _other_records(self) -> list[Record]:
        entity = self.cleaned_data.get("entity", self.instance.entity_id)
        others = InputRow.objects.filter(entity=entity, table=self.TABLE).exclude(pk=self.instance.pk)
        return list(others.values_list("values", flat=True))


class _RowAdmin(EntityAdmin):
    """The page of one input table. A subclass for each table names the table, its form and its columns."""

    TABLE: str
    search_fields = ("values",)
    list_select_related = ("entity",)
    fixed_fields = ("entity",)
    saved_event = Event.TABLE_EDITED
    deleted_event = Event.TABLE_EDITED

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(table=self.TABLE)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if not self.administers(request, obj):
            return ["entity", "contents"]
        fields = ["entity", *INPUT_TABLES[self.TABLE].entries]
        if self.TABLE == "year_settings":
            fields.append("settings")
        return fields

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "contents", "settings"]

    def contents(self, row: InputRow) -> str:
        """The row's cells, for someone who may not edit them."""
        cells = [(column, _shown(row.values.get(column)) or "") for column in INPUT_TABLES[self.TABLE].entries]
        return preview(("Column", "Value"), cells)

    @admin.display(description="What they mean")
    def settings(self, row: InputRow) -> str:
        """A guide to all the settings of the one-year simulation."""
        lines = []
        for name, entry in SETTINGS.items():
            allowed = ", ".join(entry.choices) or f"{_shown(entry.low)} to {_shown(entry.high)}"
            default = getattr(YearSettings, name)
            lines.append((name, entry.meaning, allowed, default))
        return preview(("Setting", "Meaning", "Values", "Default"), lines)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Warns if the rows that are listed are not the approved ones."""
        if self.TABLE in GOVERNED_TABLES:
            for entity in LegalEntity.objects.filter(pk__in=entities_of(request, Right.INSPECT)):
                if model_change_waits(entity):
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


class _DailyRowAdmin(RequestingAdmin, _RowAdmin):
    """The page of a table that bears on every daily close, past ones too, so that an edit needs approval."""

    changes_figures = True


def _list_column(column: str) -> Callable[[InputRow], Any]:
    """A sortable column of the list, which shows one cell of each row."""

    @admin.display(description=column.replace("_", " "), ordering=f"values__{column}")
    def cell(row: InputRow) -> object:
        return _shown(row.values.get(column))

    return cell


def _admin_class(name: str) -> type[_RowAdmin]:
    entries = INPUT_TABLES[name].entries
    form_fields = {column: _form_field(entry) for column, entry in entries.items()}
    list_columns = [_list_column(column) for column in entries]
    needs_approval = name == FRTB_FACTORS
    form_bases = (_RowForm, RequestForm) if needs_approval else (_RowForm,)
    attributes = {
        "TABLE": name,
        "form": type("RowForm", form_bases, {"TABLE": name, **form_fields}),
        "list_display": [*list_columns, "entity"],
    }
    return type("RowAdmin", (_DailyRowAdmin if needs_approval else _RowAdmin,), attributes)


def register_input_tables() -> None:
    """Adds the page of each input table to the administration."""
    for name, table in INPUT_TABLES.items():
        model = ROW_MODELS[name]
        # Set here and not on the model, so that the wording needs no migration.
        model._meta.verbose_name_plural = _plural(table.label)
        admin.site.register(model, _admin_class(name))
