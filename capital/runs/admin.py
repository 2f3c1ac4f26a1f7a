"""Admin pages for parameters, stress windows, challengers, runs and daily results."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin, preview, user_of
from capital.governance.rights import Right, entities_for
from capital.runs.admin_records import register_input_tables
from capital.runs.forms import ParameterForm, parameters_to_start_from
from capital.runs.models import CalendarSetting, Challenger, DayResult, ParameterSet, Run, StressWindow

register_input_tables()


@admin.register(ParameterSet)
class ParameterSetAdmin(GovernedAdmin):
    """Proposes new parameters, starting from those in force, and shows earlier sets."""

    list_display = ("__str__", "entity", "status", "differences", "reason")
    search_fields = ("reason",)
    readonly_fields = ("status", "parameters")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return ("entity", "effective", "reason", *PARAMETER_FIELDS)
        return ("entity", *self.readonly_fields)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        if obj is None:
            kwargs["form"] = ParameterForm
        return super().get_form(request, obj, change, **kwargs)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        entity = entities_for(user_of(request), Right.ADMINISTER).first()
        if entity is None:
            return {}
        return {**parameters_to_start_from(entity), "entity": entity.pk}

    def differences(self, record: ParameterSet) -> str:
        _effective, _reason, *parameters = record.describe()
        changes = [f"{label}: {value}" for label, value in parameters if "(changed from" in value]
        return "; ".join(changes) or "None"

    def parameters(self, record: ParameterSet) -> str:
        return preview(("Parameter", "Value"), record.describe())


@admin.register(StressWindow)
class StressWindowAdmin(GovernedAdmin):
    """Proposes a stress window, and shows earlier ones."""

    list_display = ("start", "effective", "entity", "status", "reason")
    search_fields = ("reason",)


@admin.register(CalendarSetting)
class CalendarSettingAdmin(GovernedAdmin):
    """Proposes a change to the entity's calendar, and shows earlier ones."""

    list_display = ("__str__", "entity", "status", "reason")
    search_fields = ("reason",)


@admin.register(Challenger)
class ChallengerAdmin(ReadOnlyAdmin):
    """Shows and deletes challengers. They are added on the page Models."""

    list_display = ("name", "entity", "values")
    search_fields = ("name",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    """Shows runs with their steps."""

    list_display = ("title", "entity", "progress", "started_by", "started", "ended")
    list_filter = ("progress",)
    list_select_related = ("entity", "started_by")
    search_fields = ("title", "outcome")
    date_hierarchy = "started"
    readonly_fields = ("step_list",)

    @admin.display(description="Steps")
    def step_list(self, run: Run) -> str:
        rows = run.steps.values_list("stage", "title", "progress", "attempts")
        return preview(("Stage", "Step", "Progress", "Attempts"), rows)


@admin.register(DayResult)
class DayResultAdmin(ReadOnlyAdmin):
    """Shows the stored results, including those that a later one has replaced."""

    list_display = ("day", "entity", "one_day_var", "run")
    list_select_related = ("entity", "run")
    search_fields = ("run__title",)
    date_hierarchy = "day"

    @admin.display(description="One-day VaR")
    def one_day_var(self, result: DayResult) -> str:
        if not result.has_var:
            return self.get_empty_value_display()
        return f"{result.summary['var_1d']:,.0f} {result.entity.currency}"
