"""Admin pages for supplied figures and for exclusions of exceptions."""

from django.contrib import admin

from backtesting.models import Exclusion, SuppliedFigure
from capital.governance.admin_base import GovernedAdmin, UploadedAdmin


@admin.register(SuppliedFigure)
class SuppliedFigureAdmin(UploadedAdmin):
    """Shows the P&L, earlier VaR and charges that the bank supplied."""

    list_display = ("day", "table", "item", "portfolio", "amount", "entity", "loaded")
    list_filter = ("table", "item")
    list_select_related = ("entity",)
    search_fields = ("portfolio", "item")
    date_hierarchy = "day"


@admin.register(Exclusion)
class ExclusionAdmin(GovernedAdmin):
    """Proposes to take a day's exception out of the count."""

    list_display = ("day", "series", "entity", "status", "reason")
    search_fields = ("reason",)
