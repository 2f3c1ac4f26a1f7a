from django.contrib import admin

from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin
from reports.models import Adjustment, Statement


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin, GovernedAdmin):
    list_display = ("day", "kind", "version", "entity", "status", "main_figure")
    list_filter = ("kind",)
    search_fields = ("approval__content__digest",)
    date_hierarchy = "day"


@admin.register(Adjustment)
class AdjustmentAdmin(GovernedAdmin):
    list_display = ("first_day", "last_day", "target", "amount", "entity", "status")
    list_filter = ("target",)
    search_fields = ("reason",)
