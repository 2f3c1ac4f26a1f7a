from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from capital.engine.book import ALWAYS
from capital.engine.errors import InputError
from capital.engine.parameters import PARAMETER_FIELDS, Parameters
from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin, entities_of, preview
from capital.governance.rights import Right
from capital.runs.models import DayResult, ParameterSet, Run, StressWindow
from capital.runs.selectors import first_open_day


def _parameter_field(name: str) -> forms.Field:
    about = PARAMETER_FIELDS[name].metadata
    common = {"label": about["label"], "initial": PARAMETER_FIELDS[name].default}
    if "choices" in about:
        return forms.ChoiceField(choices=[(c, c) for c in about["choices"]], help_text=about["meaning"], **common)
    return forms.CharField(help_text=f"{about['meaning']} Give {about['expects']}.", **common)


class _ParameterForm(forms.ModelForm):
    def clean(self) -> Any:
        for name in PARAMETER_FIELDS.keys() & self.cleaned_data.keys():
            try:
                self.instance.values |= Parameters.parse({name: self.cleaned_data[name]}).to_json()
            except InputError as error:
                self.add_error(name, str(error))
        return super().clean()


ParameterForm = type("ParameterForm", (_ParameterForm,), {name: _parameter_field(name) for name in PARAMETER_FIELDS})


@admin.register(ParameterSet)
class ParameterSetAdmin(GovernedAdmin):
    list_display = ("__str__", "entity", "status", "reason")
    search_fields = ("reason",)
    readonly_fields = ("status", "parameters")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("entity", *self.readonly_fields) if obj else ("entity", "effective", "reason", *PARAMETER_FIELDS)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs | ({} if obj else {"form": ParameterForm}))

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """Starts from the parameters in force, so that a change to one does not reset the others."""
        administered = entities_of(request, Right.ADMINISTER)
        chosen = [pk for pk in administered if str(pk) == request.GET.get("entity")] or administered
        current = ParameterSet.objects.in_force().filter(entity=chosen[0]).order_by("effective", "pk").last()
        if current is None:
            return {}
        effective = first_open_day(current.entity)
        return {"entity": current.entity_id, "effective": None if effective == ALWAYS else effective, **current.values}

    def parameters(self, record: ParameterSet) -> str:
        return preview(("Parameter", "Value"), record.describe(), 0)


@admin.register(StressWindow)
class StressWindowAdmin(GovernedAdmin):
    list_display = ("start", "effective", "entity", "status", "reason")
    search_fields = ("reason",)


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = ("title", "entity", "progress", "started_by", "started", "ended")
    list_filter = ("progress",)
    list_select_related = ("entity", "started_by")
    search_fields = ("title", "outcome")
    date_hierarchy = "started"
    readonly_fields = ("step_list",)

    @admin.display(description="Steps")
    def step_list(self, run: Run) -> str:
        rows = run.steps.values_list("stage", "title", "progress", "attempts")
        return preview(("Stage", "Step", "Progress", "Attempts"), rows, 0)


@admin.register(DayResult)
class DayResultAdmin(ReadOnlyAdmin):
    list_display = ("day", "entity", "one_day_var", "run")
    list_select_related = ("entity", "run")
    search_fields = ("run__title",)
    date_hierarchy = "day"

    @admin.display(description="One-day VaR")
    def one_day_var(self, result: DayResult) -> str:
        return f"{result.summary['var_1d']:,.0f} {result.entity.currency}"
