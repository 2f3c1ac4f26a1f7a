from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from capital.engine.book.parameters import PARAMETER_FIELDS
from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin, preview, user_of
from capital.governance.rights import Right, entities_for
from capital.runs import admin_records  # noqa: F401
from capital.runs.forms import ParameterForm, parameters_to_start_from
from capital.runs.models import Challenger, DayResult, ParameterSet, Run, StressWindow


@admin.register(ParameterSet)
class ParameterSetAdmin(GovernedAdmin):
    list_display = ("__str__", "entity", "status", "differences", "reason")
    search_fields = ("reason",)
    readonly_fields = ("status", "parameters")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("entity", *self.readonly_fields) if obj else ("entity", "effective", "reason", *PARAMETER_FIELDS)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs | ({} if obj else {"form": ParameterForm}))

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        entity = entities_for(user_of(request), Right.ADMINISTER).first()
        return parameters_to_start_from(entity) | {"entity": entity.pk} if entity else {}

    def differences(self, record: ParameterSet) -> str:
        return (
            "; ".join(f"{label}: {value}" for label, value in record.describe()[2:] if "(changed from" in value)
            or "None"
        )

    def parameters(self, record: ParameterSet) -> str:
        return preview(("Parameter", "Value"), record.describe(), 0)


@admin.register(StressWindow)
class StressWindowAdmin(GovernedAdmin):
    list_display = ("start", "effective", "entity", "status", "reason")
    search_fields = ("reason",)


@admin.register(Challenger)
class ChallengerAdmin(ReadOnlyAdmin):
    """Challengers are added on the page Models."""

    list_display = ("name", "entity", "values")
    search_fields = ("name",)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.administers(request, obj)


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
