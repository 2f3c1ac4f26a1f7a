from django.contrib import admin

from capital.governance.admin_base import GovernedAdmin, ReadOnlyAdmin
from reports.documents.formatting import shown
from reports.models import Adjustment, Statement


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin, GovernedAdmin):
    list_display = ("day", "version", "entity", "status", "own_funds")
    search_fields = ("approval__content__digest",)
    date_hierarchy = "day"

    def own_funds(self, statement: Statement) -> str:
        return f"{shown(statement.headline['own_funds'])} {statement.headline['currency']}"


@admin.register(Adjustment)
class AdjustmentAdmin(GovernedAdmin):
    list_display = ("first_day", "last_day", "target", "amount", "entity", "status")
    list_filter = ("target",)
    search_fields = ("reason",)
